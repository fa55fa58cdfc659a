"""The series that are projected, and the quantities that they make up.

A series is a multiple of its base year. A quantity is a sum of terms, each a base-year amount times
a few series, so identities such as production = area x yield hold by construction.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from headland_baseline.trends import Span
from headland_core.arrays import bare

FACTORS = ["first", "second", "third"]
"""The columns of a term that name its series. Series 0 is always 1."""
RATIOS = {
    "yield": ("main_output", "level"),
    "food_per_head": ("food", "population"),
    "income": ("gdp", "population"),
}

Names = Mapping[str, Mapping[str, float]]
"""For each code that users may write, the items that it adds up, with their weights."""


@dataclass(frozen=True)
class Total:
    amounts: np.ndarray
    factors: np.ndarray

    def terms(self, values: np.ndarray) -> np.ndarray:
        return self.amounts * values[self.factors].prod(axis=1)


@dataclass(frozen=True)
class Quantity:
    """A total, or the ratio of two."""

    top: Total
    bottom: Total | None = None

    @property
    def base(self) -> float:
        below = self.bottom.amounts.sum() if self.bottom else 1.0
        return float(self.top.amounts.sum() / below) if below else 0.0

    def change(self, values: np.ndarray) -> float:
        """The quantity as a multiple of its base year."""
        below = self.bottom.terms(values).sum() if self.bottom else 1.0
        return float(self.top.terms(values).sum() / below / self.base)

    def slopes(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Series, and the derivative of `change` by each. Those of a repeated series add up."""
        series, slopes, change = [], [], self.change(values)
        for total, sign in ((self.top, 1), (self.bottom, -1)):
            if total:
                terms = total.terms(values)
                shares = sign * change * terms / terms.sum()
                series.append(total.factors.ravel())
                slopes.append((shares[:, None] / values[total.factors]).ravel())
        return np.concatenate(series), np.concatenate(slopes)


class Ledger:
    """`values` holds the target year's series: their trends, until the estimator settles them."""

    def __init__(self, span: Span) -> None:
        self.span = span
        self.series = pd.DataFrame({"kind": ["one"], "lowest": 1.0, "highest": 1.0})
        self.paths = np.ones((1, len(span.years)))
        self.values = np.ones(1)
        self._terms: dict[str, pd.DataFrame] = {}
        self._names: dict[str, dict[str, dict[str, float]]] = {}

    def add_series(
        self,
        kind: str,
        trend: xr.Dataset,
        size: xr.DataArray,
        lowest: xr.DataArray | float = 1e-3,
        highest: xr.DataArray | float = 1e3,
    ) -> xr.DataArray:
        """One series for each country and item of `size`. Returns their numbers."""
        size = bare(size)

        def flat(array: xr.DataArray | float) -> np.ndarray:
            return (xr.zeros_like(size) + array).transpose(*size.dims, ...).values.ravel()

        countries, items = (size.get_index(dim) for dim in size.dims)
        rows = pd.DataFrame(
            {
                "kind": kind,
                "country": np.repeat(countries, len(items)),
                "item": np.tile(items, len(countries)),
                "size": size.values.ravel(),
                "fit": flat(trend.fit),
                "spread": flat(trend.spread),
                "lowest": flat(lowest),
                "highest": flat(highest),
            }
        )
        paths = flat(trend.path.clip(lowest, highest)).reshape(len(rows), -1)
        numbers = len(self.series) + np.arange(len(rows)).reshape(size.shape)
        self.series = pd.concat([self.series, rows], ignore_index=True)
        self.paths = np.concatenate([self.paths, paths])
        self.values = np.concatenate([self.values, paths[:, self.span.horizon]])
        return size.copy(data=numbers)

    def add_terms(self, variable: str, amounts: xr.DataArray, *series: xr.DataArray) -> None:
        """`amounts` is over countries, items and any further dimensions."""
        amounts = bare(amounts)
        where = np.nonzero(amounts.values > 0)
        rows = pd.DataFrame(
            {
                "country": amounts.get_index(amounts.dims[0])[where[0]],
                "item": amounts.get_index(amounts.dims[1])[where[1]],
                "amount": amounts.values[where],
            }
            | dict.fromkeys(FACTORS, 0)
        )
        blank = xr.zeros_like(amounts, dtype=int)
        for column, numbers in zip(FACTORS, series, strict=False):
            rows[column] = (blank + bare(numbers)).values[where]
        known = self._terms.get(variable)
        rows = rows if known is None else pd.concat([known, rows], ignore_index=True)
        self._terms[variable] = rows.astype({"country": "category", "item": "category"})

    def add_names(self, variable: str, names: Names) -> None:
        for name, items in names.items():
            self._names.setdefault(variable, {}).setdefault(name, {}).update(items)

    def names(self, variable: str) -> list[str]:
        """The item codes that a variable takes."""
        return list(self._names[RATIOS.get(variable, (variable,))[0]])

    def items(self, variable: str, codes: Collection[str]) -> dict[str, float]:
        names = self._names[variable]
        return {item: weight for code in codes for item, weight in names.get(code, {}).items()}

    def quantity(
        self, variable: str, countries: Collection[str], codes: Collection[str]
    ) -> Quantity:
        top, bottom = RATIOS.get(variable, (variable, None))
        items = self.items(top, codes)
        below = {"TOTAL": 1.0} if bottom == "population" else dict.fromkeys(items, 1.0)
        return Quantity(
            self._total(top, countries, items),
            self._total(bottom, countries, below) if bottom else None,
        )

    def _total(
        self, variable: str, countries: Collection[str], items: Mapping[str, float]
    ) -> Total:
        terms = self._terms[variable]
        country, item = terms.country.array, terms["item"].array
        weights = np.array([items.get(name, 0.0) for name in item.categories])[item.codes]
        chosen = country.categories.isin(countries)[country.codes] & (weights > 0)
        factors = np.stack([terms[column].to_numpy()[chosen] for column in FACTORS], axis=1)
        return Total((terms.amount.to_numpy() * weights)[chosen], factors)

    def on_trend(self, quantity: Quantity, year: int) -> float:
        """The quantity's change by a year, if every series kept to its trend."""
        return quantity.change(self.paths[:, min(year, self.span.last) - self.span.base])

    def settled(self, numbers: xr.DataArray) -> xr.DataArray:
        """The target year's values of some series."""
        return numbers.copy(data=self.values[numbers.values])


def names_by(*keys: xr.DataArray) -> dict[str, dict[str, float]]:
    """Each item under its own code, and under its label in each of `keys`."""
    names: dict[str, dict[str, float]] = {}
    for key in keys:
        for item, label in key.to_series().items():
            for name in filter(None, (item, label)):
                names.setdefault(str(name), {})[str(item)] = 1.0
    return names
