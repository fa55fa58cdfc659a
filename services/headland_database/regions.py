"""Spreads national areas and herds over the regions (CAPREG).

Supports are each region's share of its country, since shares change more slowly than levels. The
least squares then makes regions add up to countries, and crops to each region's farmland.
"""

import numpy as np
import pandas as pd

from headland_core.arrays import ratio
from headland_core.errors import listing
from headland_core.notes import Note
from headland_core.schemas.snapshot import ESTIMATED
from headland_core.tables import Tables
from headland_database import aggregates
from headland_database.crops import SECOND_CROPS, crop_totals
from headland_database.estimation import estimate, sums
from headland_database.figures import KEPT_WITHIN, Figures
from headland_database.overlay import Statistics
from headland_database.shares import RegionalSeries, keyed_shares
from headland_database.supports import Supports

_UNCOUNTED_HERD = 1000.0
"""Stands in for the national herd of poultry for fattening, of which only shares matter."""
_SET_ASIDE = " (set aside: the published regions do not add up)"


def supply_regions(
    statistics: Statistics, members: list[str], tables: Tables
) -> tuple[pd.Index, list[Note]]:
    """The regions with farmland. A country with no regional statistics is one region."""
    codes, constants = tables["codes/regions"].index, statistics.constants
    reach, smallest = int(constants["regional_reach"]), constants["smallest_region"]
    area = statistics.around("level", statistics.year, codes, ["UAAR", "ARAC", "CERE"], reach)
    regions, dropped = [], []
    whole: list[str] = []
    for country in members:
        own = area.value.max(axis=1)[codes.str.startswith(country)]
        farmed = list(own.index[own >= smallest])
        if farmed and own.notna().mean() <= 0.5:
            whole, farmed = [*whole, country], []
        regions += farmed or [country]
        dropped += [code for code in own.index if farmed and code not in farmed]
    texts = {
        f"Left out, with under {smallest * 1000:.0f} ha of farmland or no figure": dropped,
        "Kept whole, as at least half of the regions have no figure on farmland": whole,
    }
    notes = [Note("regions", f"{text}: {listing(of, 30)}.") for text, of in texts.items() if of]
    return pd.Index(regions), notes


def regional_stocks(
    statistics: Statistics, national: Figures, regions: pd.Index, tables: Tables
) -> Figures:
    """Areas and herds of every activity by region, and each region's farmland as UAAR."""
    totals = crop_totals(tables) | aggregates.totals("herds", tables)
    parts = [name for name in national.value.columns if name not in totals]
    country = regions.str[:2]
    stocks = Figures(
        *(
            frame.loc[country, parts].set_axis(regions)
            for frame in (national.value.fillna(_UNCOUNTED_HERD), national.origin, national.method)
        )
    )
    stocks = stocks.join(Figures(_summed(stocks.value, totals)[["UAAR"]], _farmland_origin(stocks)))
    divided = regions[country.duplicated(keep=False)]
    if len(divided):
        whole = _summed(national.value[parts].fillna(_UNCOUNTED_HERD), totals)
        found = _divide(statistics, whole, divided, totals, tables)[stocks.value.columns]
        found.origin = found.origin.clip(lower=stocks.origin.loc[divided].assign(UAAR=0))
        for name in ("value", "origin", "method", "support"):
            getattr(stocks, name).loc[divided] = getattr(found, name)
    stocks.support["POUF"] = np.nan
    return stocks


def set_aside_notes(stocks: Figures) -> list[Note]:
    doubted = stocks.method.map(lambda text: text.endswith(_SET_ASIDE))
    by_country = doubted.groupby(doubted.index.str[:2]).any()
    cases = [f"{c} {' '.join(row.index[row])}" for c, row in by_country.iterrows() if row.any()]
    text = "Regions that do not add up to their country take their shares from other years"
    return [Note("regions", f"{text}: {'; '.join(cases)}.")] if cases else []


def _farmland_origin(stocks: Figures) -> pd.DataFrame:
    return stocks.origin[["GRAS"]].set_axis(["UAAR"], axis=1)


def _summed(parts: pd.DataFrame, totals: dict[str, list[str]]) -> pd.DataFrame:
    whole = parts.copy()
    for total, names in totals.items():
        whole[total] = whole[names].sum(axis=1)
    return whole


def _divide(
    statistics: Statistics,
    whole: pd.DataFrame,
    regions: pd.Index,
    totals: dict[str, list[str]],
    tables: Tables,
) -> Figures:
    constants, country = statistics.constants, regions.str[:2]
    parts = [name for name in whole.columns if name not in totals]
    national = whole.loc[country].set_axis(regions)
    series = RegionalSeries.of(statistics, regions, [*whole.columns, "ARAC"])
    supports = series.supports(statistics)
    shares = keyed_shares(supports.mean(), tables)[whole.columns]
    supports.cells = supports.cells[supports.among(whole.columns)]
    nowhere = supports.at(supports.mean().groupby(country).transform("sum")) == 0
    supports.cells.loc[nowhere, "value"] = np.nan
    method = "the region's share of a broader statistic"
    supports.fill(shares[parts], ESTIMATED, constants["guess_error"], method)
    supports.loosen(SECOND_CROPS, constants["second_crop_error"])
    supports.loosen(totals, constants["total_error"])
    # Shares that miss most of the country only tell the proportions.
    covered = supports.mean().groupby(country).transform("sum")[parts]
    _to_levels(supports, national / covered.where(covered < 0.5).reindex_like(national).fillna(1.0))
    aggregates.follow_parts(supports, totals, constants)

    by_country = pd.Series(regions, country).groupby(level=0).agg(list)
    fixed = whole.loc[by_country.index, parts].stack()
    index = pd.MultiIndex.from_tuples([(*at, statistics.year) for at in fixed.index])
    countries = pd.DataFrame(
        {"value": fixed.to_numpy()}, index.set_names(supports.cells.index.names)
    )
    countries = countries.assign(error=0.0, given=False, spread=np.inf, band=np.inf)
    identities = [(at, [(region, at[1]) for region in by_country[at[0]]]) for at in fixed.index]
    problem = Supports(pd.concat([supports.cells, countries]), supports.base_years)
    fitted = estimate(problem, [*identities, *sums(regions, totals)], constants).value

    found = supports.figures(fitted, "adjusted to the country's total and the region's farmland")
    value, kept = found.value[parts], found.value[parts] >= constants["smallest_regional_level"]
    value = value.where(kept | (value == value.groupby(country).transform("max")), 0.0)
    value = value * ratio(national[parts], value.groupby(country).transform("sum"))
    found.value = _summed(value, totals)[whole.columns]
    published = series.level[statistics.base_years].mean(axis=1, skipna=False).unstack()
    published = published.reindex_like(found.value)
    moved = ~((found.value - published).abs() <= KEPT_WITHIN * published)
    found.origin = found.origin.mask(moved, ESTIMATED)
    scaled = moved & (found.method == "as published")
    found.method = found.method.mask(scaled, "as published, then scaled to the country's total")
    doubted = published.notna() & (supports.mean(supports.cells.given * 1.0) == 0)
    found.method = found.method.mask(doubted & (published > 0), found.method + _SET_ASIDE)
    return found


def _to_levels(supports: Supports, national: pd.DataFrame) -> None:
    """From shares in each year to levels in the base year.

    Errors grow with the root of the level, so that regions give way in proportion to their size.
    """
    cells = supports.cells
    cells = cells[cells.index.isin(supports.base_years, level="year")]
    numbers = dict.fromkeys(["value", "error", "low", "high"], "mean")
    rules = numbers | {"given": "all", "own": "all", "origin": "max", "method": "last"}
    cells = cells.groupby(level=["region", "item"], sort=False).agg(rules)
    year = supports.base_years[len(supports.base_years) // 2]
    supports.cells = cells.assign(year=year, spread=np.inf, band=np.inf).set_index(
        "year", append=True
    )
    supports.base_years, cells = [year], supports.cells
    regions = national.groupby(national.index.str[:2]).transform("size")
    count = regions.reindex(cells.index.get_level_values("region")).to_numpy()
    cells["error"] = ratio(cells.error, np.sqrt(cells.value * count))
    cells[list(numbers)] = cells[list(numbers)].mul(supports.at(national), axis=0)
