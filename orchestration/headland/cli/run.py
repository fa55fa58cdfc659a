from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from headland.cli.terminal import progress, show_table

if TYPE_CHECKING:
    from headland.results.stored import Run

Direct = Annotated[bool, Option("--direct", help="Run the same code without Prefect: quicker.")]


def run(
    scenario: Annotated[str, Argument(help="A built-in name or a YAML file.")] = "carbon-100",
    model: Annotated[
        Path | None, Option(help="A folder made by `build`.", show_default="the starter model")
    ] = None,
    out: Annotated[Path | None, Option(help="The run folder.", show_default="runs/NAME")] = None,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a scenario key.")
    ] = None,
    direct: Direct = False,
    resume: Annotated[
        bool, Option("--resume", help="Go on from the last finished iteration.")
    ] = False,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Say what the scenario would change, and solve nothing.")
    ] = False,
) -> None:
    """Solve a scenario and write its results and report.

    Example: headland run carbon-100 --model eu --set carbon_price=50

    Example: headland run my-scenario.yaml --dry-run
    """
    from headland.api import starter_model
    from headland.hosting.launch import launch_run
    from headland.preview import preview
    from headland.running import RunJob
    from headland.scenario import load_scenario

    keys = load_scenario(scenario, settings or ())
    if dry_run:
        job = RunJob.of(keys, model or starter_model(progress), out, resume)
        print(f"{preview(job)}\nNothing was solved. A run would write {job.out}.")
    else:
        show_run(launch_run(RunJob.of(keys, model, out, resume), direct, progress))


def show_run(result: "Run") -> None:
    from headland.provenance import caveat
    from headland.results.headline import basis, headline, leakage_sentence, rounded

    info = result.info
    print(f"\n{info['scenario']['name']}: EU27 in {basis(info)}")
    show_table(
        ["", "Unit", "Baseline", "Scenario", "Change"],
        (
            [f.label, f.unit, rounded(f.baseline), rounded(f.scenario), f.change]
            for f in headline(result.table)
        ),
        text_columns=2,
    )
    converged = f"Converged in {info['iterations']} iteration{'s' * (info['iterations'] > 1)}."
    for line in (leakage_sentence(info["leakage"]), caveat(info["model"]), converged):
        if line:
            print(line)
    print(f"Report: {result.report}")
