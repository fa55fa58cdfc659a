"""Lays the sources over each other by rank, and picks the figures of one year."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from headland_core.schemas.snapshot import ESTIMATED

_SERIES = ["variable", "region", "item"]
_CONVERSION_RANGE = (0.5, 2.0)


@dataclass
class Figures:
    """Values by region and item, and where each came from."""

    value: pd.DataFrame
    origin: pd.DataFrame

    def fill(self, other: pd.DataFrame, origin: int) -> None:
        """Take `other` where nothing is known yet."""
        other = other.reindex_like(self.value)
        self.origin = self.origin.mask(self.value.isna() & other.notna(), origin)
        self.value = self.value.fillna(other)

    def revise(self, value: pd.DataFrame) -> None:
        """Replace values. One that moves by more than 3% no longer counts as observed."""
        value = value.reindex_like(self.value).fillna(self.value)
        moved = (value - self.value).abs() > 0.03 * self.value.abs()
        self.origin = self.origin.mask(moved, self.origin.clip(lower=ESTIMATED))
        self.value = value


class Statistics:
    """One figure for each series and year: the best-ranked source's, or else a lesser source's
    times its usual ratio to the best."""

    def __init__(self, observations: pd.DataFrame) -> None:
        self.trade = observations[observations.variable == "exports"]
        frame = observations[observations.variable != "exports"].sort_values("rank", kind="stable")
        best = frame[frame["rank"] == frame.groupby(_SERIES)["rank"].transform("min")]
        pairs = frame.merge(best, on=[*_SERIES, "year"], suffixes=("", "_best"))
        pairs = pairs[(pairs.value > 0) & (pairs.value_best > 0)]
        pairs = pairs.assign(conversion=pairs.value_best / pairs.value)
        conversion = pairs.groupby([*_SERIES, "rank"]).conversion.median().clip(*_CONVERSION_RANGE)
        frame = frame.drop_duplicates([*_SERIES, "year"]).join(conversion, on=[*_SERIES, "rank"])
        factor = frame.conversion.fillna(1.0)
        self._frame = frame.assign(
            value=frame.value * factor,
            origin=frame.origin.mask((factor - 1).abs() > 0.03, ESTIMATED),
        )

    def series(self, variable: str) -> pd.DataFrame:
        """By region and item, with a column for each year."""
        frame = self._frame[self._frame.variable == variable]
        return frame.pivot(index=["region", "item"], columns="year", values="value")

    def around(
        self, variable: str, year: int, regions: Iterable[str], items: Iterable[str], reach: int = 5
    ) -> Figures:
        """The year's figures, or else those of the nearest year within `reach`, as estimates."""
        frame = self._frame[self._frame.variable == variable]
        frame = frame.assign(distance=(frame.year - year).abs()).sort_values(["distance", "rank"])
        frame = frame[frame.distance <= reach].drop_duplicates(["region", "item"])
        frame["origin"] = np.where(frame.distance > 0, ESTIMATED, frame.origin)
        value, origin = (
            frame.pivot(index="region", columns="item", values=column)
            .reindex(index=list(regions), columns=list(items))
            .astype(float)
            for column in ("value", "origin")
        )
        return Figures(value, origin)
