"""The `headland` command. Each subcommand imports what it needs only when it runs."""

import importlib
import os
import pkgutil
import signal
import sys

import typer

from headland_core.errors import HeadlandError

app = typer.Typer(
    help="What a policy would do to European farming, food prices, trade and emissions.",
    epilog="Exit status: 0 done, 2 bad input, 3 infeasible or not converged, 1 anything else.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
# A module of this package that has a function or a Typer group of its own name is a command.
for name in (module.name for module in pkgutil.iter_modules(__path__)):
    command = getattr(importlib.import_module(f"{__name__}.{name}"), name, None)
    if isinstance(command, typer.Typer):
        app.add_typer(command, name=name)
    elif command:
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
