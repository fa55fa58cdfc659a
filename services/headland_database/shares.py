"""Each region's share of its country's areas and herds, over time."""

import functools
from dataclasses import dataclass

import pandas as pd

from headland_core.arrays import ratio
from headland_core.tables import Tables
from headland_database.overlay import Statistics
from headland_database.series import Constants, interpolated
from headland_database.supports import Supports


@dataclass
class RegionalSeries:
    """Frames by region and item, with a column for each year."""

    level: pd.DataFrame
    share: pd.DataFrame
    origin: pd.DataFrame
    own: pd.DataFrame
    breaks: pd.DataFrame

    @classmethod
    def of(cls, statistics: Statistics, regions: pd.Index, items: list[str]) -> "RegionalSeries":
        rows = pd.MultiIndex.from_product([regions, items])
        countries = rows.get_level_values(0).str[:2]
        of_country = pd.MultiIndex.from_arrays([countries, rows.get_level_values(1)])

        def either(name: str, index: pd.MultiIndex = rows) -> pd.DataFrame:
            areas, herds = (
                getattr(statistics.overlay(variable), name).astype(float).reindex(index)
                for variable in ("level", "herd")
            )
            return areas.fillna(herds).set_axis(rows)

        level, own = either("value"), either("own") == 1
        share = _shares(level, either("value", of_country), own, of_country, statistics.constants)
        return cls(level, share, either("origin"), own, either("breaks"))

    def supports(self, statistics: Statistics) -> Supports:
        return Supports.of_series(
            statistics, self.share, self.origin, self.own, self.breaks, "regional_reach"
        )


def _shares(
    level: pd.DataFrame,
    national: pd.DataFrame,
    own: pd.DataFrame,
    groups: pd.MultiIndex,
    constants: Constants,
) -> pd.DataFrame:
    """Each region's share of its country in each year.

    A year in which the regions add up far less well than they usually do is set aside: in such
    years, publishers have mixed up regions or definitions.
    """
    codes = groups.factorize()[0]

    def total(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.groupby(codes).transform("sum")

    filled = total(interpolated(level))
    whole = interpolated(national).fillna(filled).where(lambda size: size > 0)
    covered, missing = filled / whole, (filled - total(level)) / whole
    complete = (missing < constants["regions_missing"]) & (covered > 0)
    usual = covered.where(complete).median(axis=1)
    apart = (covered.div(usual, axis=0) - 1).abs()
    doubt = constants["gap_error"] * missing
    odd = (apart > constants["regional_mismatch"] + 2 * doubt) & national.notna() & ~own
    coverage = _coverage(covered, complete & ~odd, doubt)
    # The regions' own sum is the better whole, unless some region never reports.
    silent = total(interpolated(level).isna()) > 0
    return (level / whole / coverage.mask(own | (silent & (coverage < 1)), 1.0)).mask(odd)


def _coverage(covered: pd.DataFrame, complete: pd.DataFrame, doubt: pd.DataFrame) -> pd.DataFrame:
    """The regions' sum as a multiple of the country's figure.

    In a year with gaps it lies between that of the complete years and that of the filled gaps,
    weighted by their variances. So where regions always add up, a gap takes exactly the rest.
    """
    known = covered.where(complete)
    expected = interpolated(known).fillna(1.0)
    variance = ((known - known.ffill(axis=1).shift(axis=1)) ** 2).mean(axis=1).fillna(0.0)
    weight = 1 - ratio(doubt**2, (doubt**2).add(variance, axis=0))
    return known.fillna(expected + weight * (covered - expected)).fillna(1.0)


def keyed_shares(known: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """A region that reports none of an item gets its share of a broader one, such as all cereals
    or all cattle, and last of the farmland."""
    country = known.index.str[:2]
    keys = dict(tables["codes/regional_keys"].key_item) | dict(
        tables["codes/activities"].regional_key
    )

    @functools.cache
    def share(item: str) -> pd.Series:
        if not item:
            return 1 / pd.Series(1.0, known.index).groupby(country).transform("sum")
        broader = share(keys[item])
        filled = known[item].fillna(broader)
        whole = filled.groupby(country).transform("sum")
        return ratio(filled, whole).where(
            known[item].groupby(country).transform("sum") > 0, broader
        )

    # Farmland and arable land stand in for each other.
    known = known.assign(ARAC=known.ARAC.fillna(known.UAAR).fillna(known.CERE))
    return pd.DataFrame({item: share(item) for item in known.columns})
