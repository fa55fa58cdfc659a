from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from headland.cli.terminal import show_table


def codes(
    word: Annotated[
        str | None,
        Argument(
            help="A kind (activities, products, groups, regions, countries, trade_regions, "
            "shocks, variables), or a word to look for in all codes and names."
        ),
    ] = None,
    model: Annotated[
        Path | None, Option(help="List the regions of this model.", show_default="all NUTS regions")
    ] = None,
) -> None:
    """List the codes of scenarios and results, with their names.

    Example: headland codes activities

    Example: headland codes wheat
    """
    from headland.model import Model
    from headland.scenario.listing import ABOUT, list_codes

    for kind, rows in list_codes(word, Model(model) if model else None).groupby("kind", sort=False):
        header = [
            kind.replace("_", " ").capitalize(),
            "Name",
            *[ABOUT.get(kind, "")] * (kind in ABOUT),
        ]
        show_table(header, rows.to_numpy()[:, 1 : len(header) + 1], text_columns=3)
