"""Lays the sources over each other by rank, and screens the result for outliers and breaks."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from headland_core.schemas.snapshot import ESTIMATED, OBSERVED
from headland_core.tables import Tables
from headland_database import series as time_series
from headland_database.figures import KEPT_WITHIN, Figures

__all__ = ["Figures", "Overlay", "Statistics"]

FIRST_YEAR = 1990
PUBLIC_RANK = 10
"""The best rank of a publisher. The user's own figures rank before it."""
_SERIES = ["region", "item"]
SCREENED = ("level", "herd", "mineral")


@dataclass
class Overlay:
    """One variable. Frames have a row for each region and item, and a column for each year."""

    sources: pd.DataFrame
    """The figures as published, with a row for each rank too."""
    value: pd.DataFrame
    origin: pd.DataFrame
    own: pd.DataFrame
    """Whether the user gave the figure."""
    outliers: pd.DataFrame
    """The figures that were set aside."""
    breaks: pd.DataFrame


class Statistics:
    """One figure for each series and year: the best-ranked source's, or else a lesser source's
    times its usual ratio to the best."""

    def __init__(
        self,
        observations: pd.DataFrame,
        base_years: Iterable[int] = (),
        tables: Tables | None = None,
    ) -> None:
        self.base_years = list(base_years)
        self.constants = (tables or Tables()).constants("database")
        self.trade = self._averaged(observations[observations.variable == "exports"])
        recent = observations[(observations.partner == "") & (observations.year >= FIRST_YEAR)]
        self.observations = recent
        last = max([*recent.year.unique(), *self.base_years, FIRST_YEAR])
        self.years = pd.RangeIndex(FIRST_YEAR, last + 3, name="year")
        self.overlay = functools.cache(self._overlay)

    @property
    def year(self) -> int:
        """The base year, or the middle one."""
        return self.base_years[len(self.base_years) // 2]

    def _averaged(self, trade: pd.DataFrame) -> pd.DataFrame:
        """The flows of several base years become their mean, under the middle year."""
        inside = trade[trade.year.isin(self.base_years)]
        if inside.year.nunique() < 2:
            return trade
        flows = inside.groupby(["variable", "region", "partner", "item", "rank"], as_index=False)
        mean = flows.agg({"value": "sum", "origin": "max"})
        return mean.assign(value=mean.value / inside.year.nunique(), year=self.year)

    def series(self, variable: str) -> pd.DataFrame:
        """By region and item, with a column for each year."""
        return self.overlay(variable).value

    def around(
        self, variable: str, year: int, regions: Iterable[str], items: Iterable[str], reach: int = 5
    ) -> Figures:
        """The year's figures, or else those of the nearest year within `reach`, as estimates.
        For the base year they are the mean over the years that it stands for."""
        overlay, regions, items = self.overlay(variable), list(regions), list(items)
        rows = pd.MultiIndex.from_product([regions, items])
        values, origins = overlay.value.reindex(rows), overlay.origin.reindex(rows)
        years = self.base_years if self.base_years and year == self.year else [year]
        picked, seen = [], []
        for one in years:
            near = sorted(range(one - reach, one + reach + 1), key=lambda other: abs(other - one))
            ordered = values.reindex(columns=near).to_numpy(dtype=float)
            picked.append(ordered[np.arange(len(rows)), np.isnan(ordered).argmin(axis=1)])
            seen.append(origins.reindex(columns=[one])[one].fillna(ESTIMATED).to_numpy())
        mean = pd.DataFrame(np.transpose(picked)).mean(axis=1).to_numpy()
        value, origin = (
            pd.DataFrame(np.reshape(flat, (len(regions), len(items))), regions, items, dtype=float)
            for flat in (mean, np.max(seen, axis=0))
        )
        method = np.where(origin == OBSERVED, "as published", "from a nearby year or converted")
        texts = pd.DataFrame(method, regions, items, dtype=object)
        return Figures(value, origin.where(value.notna()), texts)

    def _overlay(self, variable: str) -> Overlay:
        rows = self.observations[self.observations.variable == variable]
        sources, origins = (self._wide(rows, column) for column in ("value", "origin"))
        is_own = sources.index.get_level_values("rank") < PUBLIC_RANK
        public = sources[~is_own]
        factor = self._conversion(public)
        converted = origins[~is_own].clip(lower=((factor - 1).abs() > KEPT_WITHIN) * 1, axis=0)
        index = sources.index.droplevel("rank").unique()
        scaled = public.mul(factor, axis=0)
        value, origin, own = (
            frame.groupby(level=_SERIES).first().reindex(index)
            for frame in (scaled, converted, sources[is_own])
        )
        odd = broken = pd.DataFrame(False, index, self.years)
        if variable in SCREENED and len(index):
            place = scaled.notna().groupby(level=_SERIES).cumsum()
            second = scaled.where(place == 2).groupby(level=_SERIES).first().reindex(index)
            odd = time_series.outliers(value, self.constants, second)
            odd &= ~self._confirmed(public, value)
            broken = time_series.breaks(value.mask(odd), self.constants)
        return Overlay(
            sources=sources,
            value=own.fillna(value.mask(odd)),
            origin=origin.mask(odd).mask(own.notna(), OBSERVED),
            own=own.notna(),
            outliers=value.where(odd & own.isna()),
            breaks=broken,
        )

    def _wide(self, rows: pd.DataFrame, column: str) -> pd.DataFrame:
        groups = rows.groupby([*_SERIES, "rank"])
        wide = np.full((groups.ngroups, len(self.years)), np.nan)
        wide[groups.ngroup().to_numpy(int), rows.year.to_numpy(int) - FIRST_YEAR] = rows[column]
        return pd.DataFrame(wide, groups.size().index, self.years)

    def _conversion(self, sources: pd.DataFrame) -> pd.Series:
        """The median ratio of the best source to each source, over the years that both cover."""
        series = sources.index.droplevel("rank")
        best = sources[~series.duplicated()].droplevel("rank").reindex(series).to_numpy()
        ratios = pd.DataFrame(best, sources.index, self.years) / sources.where(sources > 0)
        widest = self.constants["conversion_factor"]
        median = np.ma.median(np.ma.masked_invalid(ratios.where(ratios > 0)), axis=1).filled(1.0)
        return pd.Series(median, sources.index).clip(1 / widest, widest)

    def _confirmed(self, sources: pd.DataFrame, value: pd.DataFrame) -> pd.DataFrame:
        """Where two sources give nearly the same figure."""
        chosen = value.reindex(sources.index.droplevel("rank")).to_numpy()
        agrees = (sources - chosen).abs() <= self.constants["agreement"] * chosen
        return agrees.groupby(level=_SERIES).sum().reindex(value.index, fill_value=0) >= 2
