"""report.html: one file that opens offline."""

from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from headland.provenance import caveat
from headland.report.content import Card, Grid, Number, Page, Section
from headland.report.page import render
from headland.report.reliability import assumptions, convergence
from headland.report.shapes import outlines, tiles
from headland.report.topics import Rows, map_section, shown, topic_sections
from headland.results.headline import Figure, basis, headline, rounded
from headland.results.names import Names
from headland.results.sentences import sentences
from headland.scenario.describing import settings

_CARDS = ("Farm greenhouse gases", "Farm income", "Nitrogen surplus", "Farmland")


def render_report(
    info: dict[str, Any], tree: xr.DataTree, table: pd.DataFrame, boundaries: Path | None = None
) -> str:
    """`boundaries` is a GeoJSON file of the supply regions. Without it, countries are tiles."""
    names, scenario, figures = Names(tree), info["scenario"], headline(table)
    rows = Rows(names.label(shown(table, names)).assign(run=scenario["name"]), names)
    drawn = boundaries and boundaries.is_file() and outlines(boundaries, names.supply_regions)
    shapes = drawn or tiles(names.countries)
    asked = list(settings(scenario).items())
    summary = [_key_figures(figures), Grid("What the scenario sets", ["Key", "Value"], asked)]
    return render(
        Page(
            title=scenario["name"],
            description=scenario["description"],
            basis=basis(info),
            caveats=[*(info.get("links") or {}).get("warnings", ()), caveat(info["model"])],
            sentences=sentences(info, table, names),
            cards=[_card(figure) for figure in figures if figure.label in _CARDS],
            shapes=shapes,
            sections=[
                map_section(rows, list(shapes), credit=bool(drawn)),
                Section("Key figures", [grid for grid in summary if grid.rows]),
                *topic_sections(rows),
                convergence(info, tree),
                assumptions(info),
            ],
        )
    )


def _card(figure: Figure) -> Card:
    detail = f"{rounded(figure.baseline)} → {rounded(figure.scenario)} {figure.unit}"
    return Card(figure.label, figure.change, detail)


def _key_figures(figures: list[Figure]) -> Grid:
    return Grid(
        "The EU27",
        ["Figure", "Unit", "Baseline", "Scenario", "Change, %"],
        [
            [
                figure.label,
                figure.unit,
                *(Number(value, rounded(value)) for value in (figure.baseline, figure.scenario)),
                Number(100 * figure.relative, figure.change),
            ]
            for figure in figures
        ],
    )
