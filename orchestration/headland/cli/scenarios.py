from typing import Annotated

from typer import Argument

from headland.cli.terminal import show_table
from headland_core.errors import InputError, suggestion


def scenarios(
    name: Annotated[str | None, Argument(help="Print this scenario's file.")] = None,
) -> None:
    """List the built-in scenarios, or print one.

    Example: headland scenarios carbon-100
    """
    from importlib import resources

    from headland.scenario import built_in_names, load_scenario

    if name is None:
        rows = ([known, load_scenario(known).description] for known in built_in_names())
        show_table(["Name", "What it asks"], rows, text_columns=2)
    elif name in built_in_names():
        file = resources.files("headland_data") / "scenarios" / f"{name}.yaml"
        print(file.read_text(encoding="utf-8"), end="")
    else:
        raise InputError(f"There is no scenario '{name}'. {suggestion(name, built_in_names())}")
