"""What a database is to cover: its base years, the last year that it knows, and its countries."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd
import xarray as xr

from headland_core.accounts.farming import in_eu
from headland_core.errors import InputError, listing, suggestion
from headland_core.schemas.snapshot import BASE_YEARS
from headland_core.tables import Tables

STARTER_YEAR = 2014
_MOST_AVERAGED = 5
_TRADE_REACH = 3
_WELL_COVERED = 2 / 3
_UNDATED = ("tariffs",)
"""Topics that state a rule, not an outcome, and stand for every year."""


@dataclass(frozen=True)
class Scope:
    members: tuple[str, ...]
    base_years: tuple[int, ...] = ()
    """Empty while the base year is still to be picked."""
    last_year: int | None = None

    @classmethod
    def of(
        cls, first: int, until: int, last_year: int, countries: Iterable[str], tables: Tables
    ) -> "Scope":
        """A year that is not given is 0."""
        years = tuple(range(first, (until or first) + 1)) if first else ()
        if first and not 1 <= len(years) <= _MOST_AVERAGED:
            raise InputError(f"A base year is the mean of 1 to {_MOST_AVERAGED} years.")
        for year in years:
            if year not in BASE_YEARS:
                raise InputError(
                    f"The base year {year} is out of range: the food balances and priors serve "
                    f"{BASE_YEARS[0]} to {BASE_YEARS[-1]}."
                )
        if last_year and last_year < (needed := max(years, default=BASE_YEARS[0])):
            base = "the base year" if years else "the earliest base year"
            raise InputError(f"The last year {last_year} lies before {base}, {needed}.")
        return cls(_members(countries, tables), years, last_year or None)

    @property
    def candidates(self) -> range:
        """The years that may be base years."""
        if self.base_years:
            return range(self.base_years[0], self.base_years[-1] + 1)
        return range(BASE_YEARS.start, min(BASE_YEARS[-1], self.last_year or BASE_YEARS[-1]) + 1)

    @property
    def trade_years(self) -> range:
        """A base year without a trade matrix takes that of a year nearby."""
        return range(self.candidates.start - _TRADE_REACH, self.candidates.stop + _TRADE_REACH)

    def known(self, rows: pd.DataFrame, balances: xr.Dataset) -> tuple[pd.DataFrame, xr.Dataset]:
        """The statistics and the food balances up to the last year."""
        if self.last_year is None:
            return rows, balances
        kept = (rows.year <= self.last_year) | rows.topic.isin(_UNDATED)
        return rows[kept], balances.sel(year=slice(None, self.last_year))


def _members(further: Iterable[str], tables: Tables) -> tuple[str, ...]:
    covered, names = list(tables["priors/member_states"].index), tables["codes/countries"].name
    codes = {text.lower(): code for code, name in names.items() for text in (code, name)}
    codes |= {"gb": "UK", "gr": "EL", "turkey": "TR", "türkiye": "TR"}
    union = in_eu(covered)
    optional = [names[code] for code in covered if code not in union]
    chosen = set()
    for given in further:
        code = codes.get(given.strip().lower())
        if code is None:
            raise InputError(f"There is no country '{given}'. {suggestion(given, optional)}")
        if code not in covered:
            raise InputError(
                f"{names[code]} cannot be a supply country. Besides the EU27, these can: "
                f"{listing(optional, 20)}."
            )
        chosen.add(code)
    return (*union, *sorted(chosen - set(union)))


def latest_covered_year(observations: pd.DataFrame, scope: Scope) -> int:
    """The latest year in which areas, harvests and herds, of countries and of regions, each have
    two thirds of the figures of their best year; or else the year that comes closest."""
    years = scope.candidates
    farm = observations[
        observations.variable.isin(["level", "production", "herd"]) & observations.year.isin(years)
    ]
    farm = farm[farm.region.str[:2].isin(scope.members)]
    farm = farm.drop_duplicates(["variable", "region", "item", "year"])
    if farm.empty:
        return min(STARTER_YEAR, years[-1])
    counts = pd.crosstab(farm.year, [farm.variable, farm.region.str.len() > 2])
    # A handful of a user's own figures does not decide over the publishers' thousands.
    counts = counts.loc[:, counts.max() >= 0.02 * counts.max().max()]
    worst = (counts / counts.max()).min(axis=1)
    return int(worst.index[worst >= min(_WELL_COVERED, worst.max())].max())
