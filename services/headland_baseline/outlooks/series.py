"""An outlook in the model's own terms."""

from dataclasses import dataclass, field
from typing import Literal

from headland_core.errors import InputError

ROLES = ("expert", "medium_term", "long_term")
NUTRIENTS = {"mineral_n": "N", "mineral_p": "P", "mineral_k": "K"}
VARIABLES = (
    *("level", "herd", "yield", "production", "food", "food_per_head"),
    *NUTRIENTS,
    *("population", "income", "gdp"),
)

Scale = Literal["absolute", "change", "index", "smooth index"]
"""In the model's unit; as a multiple of the base year; or with only its growth to be used, from
the base year as it was (index) or as it would be in normal weather (smooth index)."""


@dataclass
class Series:
    label: str
    variable: str
    """As the ledger names it."""
    regions: list[str]
    items: list[str]
    role: str
    scale: Scale
    values: dict[int, float] = field(default_factory=dict)
    place: str = ""
    """The file and line, for a series that the user wrote."""
    counts: str = ""
    """"ha" or "head", where the variable or unit says so."""

    def add(self, year: int, value: float, place: str) -> None:
        if self.values.setdefault(year, value) != value:
            raise InputError(f"{place}: {self.label} has a second, different figure for {year}.")


@dataclass
class Outlook:
    name: str
    sha256: str
    layout: str = ""
    series: list[Series] = field(default_factory=list)
    unused: dict[str, dict[str, None]] = field(default_factory=dict)
    """What is left out, by reason."""

    def leave_out(self, reason: str, name: str) -> None:
        self.unused.setdefault(reason, {})[name] = None


def in_ledger(variable: str, items: list[str]) -> tuple[str, list[str]]:
    if variable in NUTRIENTS:
        return "fertiliser", [NUTRIENTS[variable]]
    return "level" if variable == "herd" else variable, items
