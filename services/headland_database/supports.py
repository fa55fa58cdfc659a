"""What each figure is expected to be before the balances are closed, and how firmly."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from headland_core.schemas.snapshot import ESTIMATED, OBSERVED
from headland_database.figures import KEPT_WITHIN, Figures
from headland_database.overlay import Statistics
from headland_database.series import completed

_AXES = ["region", "item", "year"]
_WINDOW = 2
_ROUNDING = 0.01
"""A support below this share of its trend's standard error is zero."""


@dataclass
class Supports:
    """`cells` has a row for each region, item and year, or several where sources compete.

    value: the support; NaN while there is none
    error: its standard deviation; 0 fixes the figure
    spread: the standard deviation of the bend in that year; infinite where none is penalised
    given: whether a source gives the figure, and `own` whether the user does
    low, high: soft bounds
    band: how far the figure may move at most; infinite without hard bounds
    """

    cells: pd.DataFrame
    base_years: list[int]

    @classmethod
    def of(
        cls, statistics: Statistics, variable: str, regions: Iterable[str], items: Iterable[str]
    ) -> "Supports":
        """The overlaid series, over the base years and two years on either side."""
        overlay = statistics.overlay(variable)
        rows = pd.MultiIndex.from_product([list(regions), list(items)])
        frames = (overlay.value, overlay.origin, overlay.own, overlay.breaks)
        return cls.of_series(statistics, *(frame.reindex(rows) for frame in frames))

    @classmethod
    def of_series(
        cls,
        statistics: Statistics,
        series: pd.DataFrame,
        origin: pd.DataFrame,
        own: pd.DataFrame,
        broken: pd.DataFrame,
        reach: str = "national_reach",
    ) -> "Supports":
        constants, base_years = statistics.constants, statistics.base_years
        broken, own = broken.eq(True), own.eq(True)
        filled, trend = completed(series, broken, statistics.year, constants)
        near = abs(series.columns - statistics.year) <= constants[reach]
        value = filled.to_numpy().copy()
        value[series.loc[:, near].isna().all(axis=1)] = np.nan
        given = series.notna().to_numpy() & ~np.isnan(value)
        value[~given & (value < _ROUNDING * trend.error)] = 0.0
        spread = constants["gap_error"] * value + trend.error
        # Equation 1.1 divides by the distance from the trend, which may be zero or very large.
        error = np.abs(trend.line - value).clip(
            constants["least_data_error"] * value, constants["most_data_error"] * value
        )
        error = np.where(own, constants["own_data_error"] * value, error)
        at_break = (broken | broken.shift(-1, axis=1, fill_value=False)).to_numpy()
        origins = origin.where(series.notna()).fillna(ESTIMATED).to_numpy()
        columns = {
            "value": value,
            "error": np.where(given, error, spread * (value > 0)),
            "spread": np.where(at_break | ~(spread > 0), np.inf, spread),
            "given": given,
            "own": own.to_numpy(),
            "origin": origins,
            "low": np.where(given, np.nan, value / constants["soft_bound_factor"]),
            "high": np.where(given, np.nan, value * constants["soft_bound_factor"]),
            "band": np.where(given & (origins == OBSERVED), constants["hard_band"] * value, np.inf),
        }
        years = range(base_years[0] - _WINDOW, base_years[-1] + _WINDOW + 1)
        window = series.columns.get_indexer(years)
        labels = [series.index.get_level_values(level).repeat(len(years)) for level in (0, 1)]
        index = pd.MultiIndex.from_arrays([*labels, np.tile(years, len(series))], names=_AXES)
        cells = pd.DataFrame({name: a[:, window].ravel() for name, a in columns.items()}, index)
        cells["band"] = cells.band.where(index.isin(base_years, level="year"), np.inf)
        cells["method"] = np.select(
            [cells.origin == OBSERVED, cells.given],
            ["as published", "converted from a lesser source or another region code"],
            "a gap, filled from the trend and the nearest years",
        )
        return cls(cells.astype({"method": object}), base_years)

    def at(self, frame: pd.DataFrame) -> np.ndarray:
        """For each cell, the figure of its region and item."""
        return frame.stack().reindex(self.cells.index.droplevel("year")).to_numpy(dtype=float)

    def among(self, items: Iterable[str]) -> np.ndarray:
        return self.cells.index.isin(list(items), level="item")

    def fill(self, frame: pd.DataFrame, origin: int, error: float, method: str) -> None:
        """Where there is no support yet, take the frame's, with this relative error."""
        value = self.at(frame)
        self.put(self.cells.value.isna().to_numpy(), value, error * value, origin, method)

    def put(
        self, where: np.ndarray, value: np.ndarray, error: np.ndarray, origin: int, method: str
    ) -> None:
        """Replace supports by ones that have no bounds and need not be smooth."""
        where = where & ~np.isnan(value)
        new: dict[str, Any] = {
            "value": value,
            "error": error,
            "origin": origin,
            "method": method,
            "given": False,
        }
        new |= {"spread": np.inf, "band": np.inf, "low": np.nan, "high": np.nan}
        self.cells = self.cells.assign(
            **{name: np.where(where, column, self.cells[name]) for name, column in new.items()}
        )

    def loosen(self, items: Iterable[str], error: float, band: float = np.inf) -> None:
        """Trust the published figures of these items less."""
        cells = self.cells
        loose = self.among(items) & cells.given & ~cells.own
        cells["error"] = cells.error.mask(loose, error * cells.value)
        cells["spread"] = cells.spread.mask(loose, np.inf)
        cells["band"] = cells.band.mask(loose & (cells.band < np.inf), band * cells.value)
        cells["band"] = cells.band.fillna(np.inf)

    def yearly(self) -> pd.DataFrame:
        """The first support of each cell, by region and year, with a column for each item."""
        value = self.cells.value
        return value[~value.index.duplicated()].unstack("item")

    def mean(self, values: pd.Series | None = None, how: str = "mean") -> pd.DataFrame:
        """The first supports, or other `values` of the cells, over the base years."""
        values = self.cells.value if values is None else values
        values = values[~values.index.duplicated() & values.index.isin(self.base_years, level=2)]
        regions, items = (self.cells.index.unique(level) for level in _AXES[:2])
        frame = values.groupby(level=_AXES[:2]).agg(how).unstack()
        return frame.reindex(index=regions.rename(None), columns=items.rename(None))

    def figures(self, fitted: pd.Series, method: str) -> Figures:
        """The base year's figures. `method` names what moved those that left their support."""
        cells = self.cells[~self.cells.index.duplicated()]
        weakest = cells.method.loc[cells.origin.sort_values(kind="stable").index]
        found = Figures(self.mean(), self.mean(cells.origin, "max"), self.mean(weakest, "last"))
        value = self.mean(fitted)
        tiny = (value - found.value).abs() < KEPT_WITHIN * 1e-2
        found.value = found.value.mask(tiny, value)
        found.revise(value, method)
        return found
