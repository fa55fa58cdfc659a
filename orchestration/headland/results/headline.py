"""The few figures that a run is first judged by."""

from dataclasses import dataclass

import pandas as pd
import xarray as xr

_SMALLEST_CUT = 1e-5
_CEREALS = ["WHEA", "RYEM", "BARL", "OATS", "MAIZ", "OCER", "RICE"]
_FIGURES = (
    ("Farm greenhouse gases", "ghg", ["TOTAL"], "Mt CO2e", 1e-3),
    ("Farm income", "income", ["TOTAL"], "billion EUR", 1e-3),
    ("Farmland", "level", ["UAAR"], "million ha", 1e-3),
    ("Nitrogen surplus", "n_surplus", ["TOTAL"], "Mt N", 1e-3),
    ("Cereal output", "production", _CEREALS, "Mt", 1e-3),
    ("Milk output", "production", ["MILK"], "Mt", 1e-3),
    ("Beef output", "production", ["BEEF"], "Mt", 1e-3),
    ("Pork output", "production", ["PORK"], "Mt", 1e-3),
    ("Poultry output", "production", ["POUM"], "Mt", 1e-3),
    ("Wheat price", "producer_price", ["WHEA"], "EUR/t", 1),
    ("Milk price", "producer_price", ["MILK"], "EUR/t", 1),
    ("Beef price", "producer_price", ["BEEF"], "EUR/t", 1),
    ("Beef imports", "imports", ["BEEF"], "Mt", 1e-3),
)


@dataclass(frozen=True)
class Figure:
    label: str
    unit: str
    baseline: float
    scenario: float

    @property
    def change(self) -> str:
        if not self.baseline:
            return ""
        return f"{round((self.scenario - self.baseline) / abs(self.baseline), 3) + 0.0:+.1%}"


def rounded(value: float) -> str:
    """Three significant digits or more."""
    return f"{value:,.{0 if abs(value) >= 1000 else 1 if abs(value) >= 10 else 2}f}"


def headline(table: pd.DataFrame) -> list[Figure]:
    """For the EU27."""
    eu = table[table.region == "EU27"]
    figures = []
    for label, variable, items, unit, scale in _FIGURES:
        found = eu[(eu.variable == variable) & eu["item"].isin(items)]
        if len(found):
            figures.append(
                Figure(label, unit, found.baseline.sum() * scale, found.scenario.sum() * scale)
            )
    return figures


def leakage(tree: xr.DataTree) -> float | None:
    """The rise in emissions abroad as a share of the EU's cut; None if the EU cuts none."""
    before, after = tree["baseline/inventory"], tree["scenario/inventory"]
    cut = float(before.ghg.sum() - after.ghg.sum())
    if cut <= _SMALLEST_CUT * float(before.ghg.sum()):
        return None
    return float((after.ghg_abroad - before.ghg_abroad).sum()) / cut


def leakage_sentence(share: float | None) -> str:
    if share is None:
        return ""
    if share < 0:
        return f"Farm emissions outside the EU fall too, by {-share:.0%} of the EU's cut."
    return f"Higher farm emissions outside the EU offset {share:.0%} of the EU's cut (leakage)."
