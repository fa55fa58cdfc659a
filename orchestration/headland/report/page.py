"""A page as one HTML file, with its data, style and scripts inside."""

import json
from importlib import resources
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from markupsafe import Markup

from headland.report.content import Page, Panel, Plot

_LABELS = ["run", "region", "item", "variable", "unit", "region_name", "item_name", "variable_name"]
_SCRIPTS = ("figures.js", "tables.js", "charts.js", "map.js", "panels.js")
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("headland.report", "assets"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["kind"] = lambda block: type(block).__name__.lower()


def render(page: Page) -> str:
    blocks = [block for section in page.sections for block in section.blocks]
    panels = [block for block in blocks if isinstance(block, Panel)]
    data = _results(panels) | {
        "plots": [block.figures for block in blocks if isinstance(block, Plot)],
        "shapes": page.shapes,
        "basis": page.basis,
    }
    plotly = resources.files("plotly") / "package_data" / "plotly.min.js"
    return _TEMPLATES.get_template("report.html").render(
        page=page,
        data=_script_safe(data),
        style=_asset("report.css"),
        plotly=Markup(plotly.read_text(encoding="utf-8") if panels or data["plots"] else ""),
        script=Markup("\n").join(map(_asset, _SCRIPTS)),
    )


def _asset(name: str) -> Markup:
    file = resources.files("headland.report") / "assets" / name
    return Markup(file.read_text(encoding="utf-8"))


def _script_safe(data: dict[str, Any]) -> Markup:
    """JSON that no text within it can close."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return Markup(text.replace("<", "\\u003c"))


def _results(panels: list[Panel]) -> dict[str, Any]:
    """Each row that a panel shows, once and by column, with the digits of results.csv."""
    if not panels:
        return {"results": None, "panels": []}
    rows = pd.concat(panel.rows for panel in panels)
    rows = rows[~rows.index.duplicated()]
    columns: dict[str, Any] = {
        case: [float(f"{value:.12g}") for value in rows[case].tolist()]
        for case in ("baseline", "scenario")
    }
    for name in _LABELS:
        codes, texts = pd.factorize(rows[name])
        columns[name] = {"texts": list(texts), "codes": codes.tolist()}
    return {"results": columns, "panels": [_panel(panel, rows.index) for panel in panels]}


def _panel(panel: Panel, index: pd.Index) -> dict[str, Any]:
    return {
        "rows": np.asarray(index.get_indexer(panel.rows.index)).tolist(),
        **{name: getattr(panel, name) for name in ("title", "by", "choices", "measure", "chart")},
    }
