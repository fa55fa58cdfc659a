"""The sections that say how far a run can be trusted: convergence and assumptions."""

import math
from typing import Any

import xarray as xr

from headland.report.content import (
    BLUE,
    GREY,
    ORANGE,
    PALETTE,
    SKY,
    Grid,
    Notes,
    Number,
    Plot,
    Section,
    plot_text,
)

_CHANGES = {
    "max_price_change": ("Largest price change", BLUE, "circle"),
    "max_level_change": ("Largest level change", ORANGE, "square"),
}
_ORIGINS = {"observed": BLUE, "estimated": SKY, "assumed": ORANGE}
_FLOOR = 1e-12


def convergence(info: dict[str, Any], tree: xr.DataTree) -> Section:
    history, tolerance = info["history"], info["scenario"]["solver"]["tolerance"]
    iterations = [step["iteration"] for step in history]
    traces = [
        {
            "name": name,
            "x": iterations,
            "y": [max(step[key], _FLOOR) for step in history],
            "mode": "lines+markers",
            "marker": {"color": colour, "symbol": symbol, "size": 8},
        }
        for key, (name, colour, symbol) in _CHANGES.items()
    ]
    limit = {
        "name": "Tolerance",
        "x": [0.5, iterations[-1] + 0.5],
        "y": [tolerance] * 2,
        "mode": "lines",
        "line": {"color": GREY, "dash": "dash"},
    }
    layout = {
        "xaxis": {"title": {"text": "Iteration"}, "dtick": 1 + len(history) // 12},
        "yaxis": {"title": {"text": "Relative change"}, "type": "log", "exponentformat": "e"},
    }
    grid = Grid(
        "Iterations",
        ["Iteration", *(name for name, _, _ in _CHANGES.values())],
        [[str(step["iteration"]), *(_small(step[key]) for key in _CHANGES)] for step in history],
    )
    text = (
        f"Supply in {info['supply_regions']} regions and the markets of {info['trade_regions']} "
        f"trade regions settled in {len(history)} iteration{'s' * (len(history) > 1)}, "
        f"to a tolerance of {tolerance:g}."
    )
    figure = {"data": [*traces, limit], "layout": layout}
    note = f"Changes under {_FLOOR:g} are drawn at that size."
    linked = [_linked_models(tree["links"].to_dataset())] if "links" in tree.children else []
    return Section("Convergence", [Plot("", {"": figure}, grid, note), *linked], text)


def _linked_models(links: xr.Dataset) -> Plot:
    """The gap of each wire by round. The first round has none, as nothing was exchanged before."""
    gaps, limits = links.gap.transpose("round", "wire").to_pandas(), links.tolerance.to_series()
    traces = [
        {
            "name": plot_text(str(wire)),
            "x": path.dropna().index.tolist(),
            "y": path.dropna().clip(_FLOOR, 1 / _FLOOR).tolist(),
            "mode": "lines+markers",
            "marker": {"color": PALETTE[position % len(PALETTE)], "symbol": position, "size": 8},
        }
        for position, (wire, path) in enumerate(gaps.items())
    ]
    layout = {
        "height": 360 + 20 * len(traces),
        "showlegend": True,
        "xaxis": {"title": {"text": "Round"}, "dtick": 1 + len(gaps) // 12},
        "yaxis": {"title": {"text": "Relative gap"}, "type": "log", "exponentformat": "e"},
    }
    rows = [(str(wire), _small(gap), _small(limits[wire])) for wire, gap in gaps.iloc[-1].items()]
    grid = Grid("Linked models", ["Wire", "Last gap", "Tolerance"], rows)
    return Plot(grid.title, {"": {"data": traces, "layout": layout}}, grid)


def _small(value: float) -> Number:
    return Number(value, "" if math.isnan(value) else f"{value:.1e}")


def assumptions(info: dict[str, Any]) -> Section:
    model = info["model"]
    origins = {topic.capitalize(): shares for topic, shares in model["origins"].items()}
    traces = [
        {
            "name": origin.capitalize(),
            "type": "bar",
            "orientation": "h",
            "y": list(map(plot_text, origins)),
            "x": [shares[origin] for shares in origins.values()],
            "marker": {"color": colour},
        }
        for origin, colour in _ORIGINS.items()
    ]
    layout = {
        "barmode": "stack",
        "xaxis": {"tickformat": ".0%", "range": [0, 1]},
        "yaxis": {"autorange": "reversed"},
    }
    grid = Grid(
        "Origin of the data",
        ["Data", *map(str.capitalize, _ORIGINS)],
        [
            [topic, *(Number(shares[origin], f"{shares[origin]:.0%}") for origin in _ORIGINS)]
            for topic, shares in origins.items()
        ],
    )
    text = (
        f"The baseline of {model['year']} is projected from data of {model['base_year']}. "
        "Observed figures come from statistics, estimated ones are derived from other statistics, "
        "and assumed ones come from Headland's priors. Shares are weighted by size."
    )
    notes = [f"{note['stage'].capitalize()}: {note['text']}" for note in model["notes"]]
    software = [f"{name} {version}" for name, version in info["versions"].items()]
    inputs = [f"{name}: {digest}" for name, digest in info["inputs"].items()]
    folded = [
        Notes("What the build remarked on", notes),
        Notes("Inputs, with their SHA-256", inputs),
        Notes("Software", software),
    ]
    plot = Plot(grid.title, {"": {"data": traces, "layout": layout}}, grid)
    return Section("Assumptions", [plot, *(block for block in folded if block.lines)], text)
