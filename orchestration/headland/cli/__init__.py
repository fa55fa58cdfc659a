"""The `headland` command. Each subcommand imports what it needs only when it runs."""

import os
import signal
import sys

import typer

from headland.cli import build, check, read, run, scenarios, serve
from headland_core.errors import HeadlandError

app = typer.Typer(
    help="What a policy would do to European farming, food prices, trade and emissions.",
    epilog="Exit status: 0 done, 2 bad input, 3 infeasible or not converged, 1 anything else.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (
    run.run,
    build.build,
    scenarios.scenarios,
    check.check,
    read.read,
    serve.serve,
):
    app.command()(command)


def main() -> None:
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        app()
    except HeadlandError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
    except OSError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(1)
