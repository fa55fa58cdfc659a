"""What a report is made of. The page draws these blocks and knows nothing of farming."""

import html
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

BLUE, ORANGE, SKY, GREY = "#0072b2", "#d55e00", "#56b4e9", "#9aa5b1"
PALETTE = (BLUE, "#e69f00", "#009e73", "#cc79a7", SKY, ORANGE, "#000000", "#f0e442")
"""Okabe and Ito's colours, which colour-blind readers can tell apart."""

Measure = Literal["percent", "change", "level"]


@dataclass(frozen=True)
class Number:
    """A cell that shows `text`, and sorts and downloads as `value`."""

    value: float
    text: str


@dataclass(frozen=True)
class Grid:
    """A table."""

    title: str
    header: list[str]
    rows: Sequence[Sequence[str | Number]]


@dataclass(frozen=True)
class Plot:
    """Plotly figures by name, of which the reader chooses one, with a table beside them."""

    title: str
    figures: dict[str, dict[str, Any]]
    grid: Grid | None = None
    note: str = ""


@dataclass(frozen=True)
class Panel:
    """Rows of results as a chart and a table.

    The reader picks a value of each column in `choices`, and sees a line for each value of `by`.
    """

    title: str
    rows: pd.DataFrame
    by: str
    choices: tuple[str, ...] = ()
    measure: Measure = "percent"
    note: str = ""
    chart: Literal["bars", "map"] = "bars"


@dataclass(frozen=True)
class Notes:
    """A list that is folded away."""

    title: str
    lines: list[str]


Block = Grid | Plot | Panel | Notes


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block]
    text: str = ""

    @property
    def anchor(self) -> str:
        return self.title.split()[0].lower()


@dataclass(frozen=True)
class Card:
    label: str
    figure: str
    detail: str


@dataclass(frozen=True)
class Page:
    title: str
    description: str
    basis: str
    caveats: list[str]
    sections: list[Section]
    sentences: list[str] = field(default_factory=list)
    cards: list[Card] = field(default_factory=list)
    shapes: dict[str, Any] = field(default_factory=dict)


def plot_text(text: str) -> str:
    """Plotly reads tags in labels."""
    return html.escape(text, quote=False)
