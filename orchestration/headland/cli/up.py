import contextlib
import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from headland.cli.terminal import progress


def up(
    workspace: Annotated[
        Path,
        Argument(
            envvar="HEADLAND_WORKSPACE",
            help="The folder for inputs/, models/ and runs/, and for Prefect's records.",
        ),
    ] = Path(),
    port: Annotated[int, Option(min=0, max=65535, help="The UI's; 0 picks a free one.")] = 4200,
    runs_at_once: Annotated[
        int, Option(min=1, help="Runs that the worker takes at once. Past 2, use PostgreSQL.")
    ] = 2,
    no_password: Annotated[
        bool,
        Option("--no-password", help="Let every user of this machine use the UI, and act as you."),
    ] = False,
) -> None:
    """Host the services, the Prefect UI and a worker on loopback until stopped.

    Meanwhile your other commands use them, and show in the UI.
    """
    from headland.hosting.everything import host_everything

    progress("starting the services, Prefect and a worker")
    with host_everything(workspace.resolve(), port, runs_at_once, not no_password) as hosted:
        print(f"Prefect UI: {hosted.url}")
        if hosted.login:
            print(f"Password:   {hosted.login}")
        print(f"Workspace:  {workspace.resolve()}\nLogs:       {hosted.logs}")
        print("Start a scenario under Deployments > run > Custom run. Ctrl-C stops.", flush=True)
        with contextlib.suppress(KeyboardInterrupt):
            while True:
                time.sleep(1)
                for child in hosted.children:
                    child.check()
