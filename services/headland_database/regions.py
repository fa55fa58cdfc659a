"""Spreads national areas, herds and harvests over the regions, so that the regions add up."""

import pandas as pd

from headland_core.arrays import ratio
from headland_core.errors import listing
from headland_core.notes import Note
from headland_core.schemas.snapshot import ESTIMATED
from headland_core.tables import Tables
from headland_database.overlay import Figures, Statistics

_REACH = 12
_SMALLEST_REGION = 0.5
_SMALLEST_LEVEL = 0.002
_YIELD_RANGE = (0.4, 2.0)
_COUNTED_AS = {"CAMF": "CALF", "CAFF": "CALF", "SHGF": "SHGT"}


def supply_regions(
    statistics: Statistics, members: pd.Index, year: int, tables: Tables
) -> tuple[pd.Index, list[Note]]:
    """The regions with farmland. A country with no regional statistics is one region."""
    codes = tables["codes/regions"].index
    area = statistics.around("level", year, codes, ["UAAR", "ARAC", "CERE"], _REACH).value
    area = area.max(axis=1)
    regions, dropped = [], []
    for country in members:
        own = area[codes.str.startswith(country)]
        farmed = list(own.index[own >= _SMALLEST_REGION])
        regions += farmed or [country]
        dropped += [code for code in own.index if farmed and code not in farmed]
    text = f"Left out, with under 500 ha of farmland or no figure: {listing(dropped, 30)}."
    return pd.Index(regions), [Note("regions", text)] if dropped else []


def regional_stocks(
    statistics: Statistics, national: Figures, regions: pd.Index, year: int, tables: Tables
) -> Figures:
    """Areas and herds. Where a region reports none, it gets the share that it has of a broader
    statistic, such as all cereals or all cattle, and last of farmland."""
    activities, country = tables["codes/activities"], regions.str[:2]
    items = sorted({*activities.index, *activities.regional_key, *_COUNTED_AS.values()})
    places = [*regions, *(name for name in national.value.index if name not in regions)]
    areas, herds = (statistics.around(v, year, places, items, _REACH) for v in ("level", "herd"))
    seen = Figures(areas.value.fillna(herds.value), areas.origin.fillna(herds.origin))

    def shares(item: str, key: pd.Series) -> pd.Series:
        known = seen.value.loc[regions, item]
        total = pd.Series(seen.value.loc[country, item].to_numpy(), regions)
        reported, open_key = known.groupby(country).transform("sum"), key.where(known.isna(), 0.0)
        in_proportion = ratio(reported, key.where(known.notna()).groupby(country).transform("sum"))
        rest = ratio((total - reported).clip(lower=0), open_key.groupby(country).transform("sum"))
        filled = known.fillna(open_key * rest.fillna(in_proportion))
        whole = filled.groupby(country).transform("sum")
        return ratio(filled, whole).where(whole > 0, key)

    equal = 1 / pd.Series(1.0, regions).groupby(country).transform("sum")
    farmland = shares("UAAR", shares("ARAC", equal))
    fodder = shares("GRAS", farmland)
    share = pd.DataFrame(
        {
            activity: shares(
                _COUNTED_AS.get(activity, activity),
                shares(key, fodder if key in ("CATT", "SHGT") else farmland),
            )
            for activity, key in activities.regional_key.items()
        }
    )
    totals = national.value.reindex(index=country, columns=share.columns).set_axis(regions)
    # POUF has no national herd yet; its share alone matters.
    totals = totals.fillna(1000.0)
    largest = share == share.groupby(country).transform("max")
    share = share.where((share * totals >= _SMALLEST_LEVEL) | largest, 0.0)
    value = totals * share / share.groupby(country).transform("sum")

    direct = seen.value.loc[regions, share.columns]
    kept = (value - direct).abs() <= 0.03 * direct
    origin = seen.origin.loc[regions, share.columns].where(kept, ESTIMATED)
    of_country = national.origin.loc[country, share.columns].set_axis(regions)
    alone = pd.DataFrame(dict.fromkeys(share.columns, equal == 1))
    return Figures(value, origin.clip(lower=of_country).mask(alone, of_country))


def regional_yields(
    statistics: Statistics, national: Figures, stocks: pd.DataFrame, year: int, tables: Tables
) -> Figures:
    """Regional yields keep their observed spread, and weigh up to the national yield."""
    regions, country, items = stocks.index, stocks.index.str[:2], national.value.columns
    outputs = tables["codes/activities"].output[items]
    outputs = outputs.where(outputs != "", pd.Series(items, items))
    years = [year, year - 1, year + 1, year - 2, year + 2]
    harvests = statistics.series("production").reindex(columns=years)
    levels = pd.concat([statistics.series(v).reindex(columns=years) for v in ("level", "herd")])

    def rows(frame: pd.DataFrame, names: pd.Index | pd.Series) -> pd.DataFrame:
        found = frame.reindex(pd.MultiIndex.from_product([regions, names]))
        return found.set_axis(pd.MultiIndex.from_product([regions, items]))

    by_year = (
        rows(harvests, outputs) / rows(levels, items).where(lambda level: level > 0.05)
    ).where(lambda value: value > 0)
    nearest, same_year = (
        series.unstack().reindex(index=regions, columns=items).astype(float)
        for series in (by_year.bfill(axis=1)[year], by_year[year])
    )
    mean = national.value.loc[country].set_axis(regions)
    spread = ratio(nearest, mean, 1.0).clip(*_YIELD_RANGE).fillna(1.0)
    weight = stocks[items]
    weighted, total = (f.groupby(country).transform("sum") for f in (weight * spread, weight))
    level = ratio(weighted, total, 1.0)
    value = mean * spread / level
    of_country = national.origin.loc[country].set_axis(regions)
    kept = (value - same_year).abs() <= 0.03 * same_year
    kept.loc[~country.duplicated(keep=False)] = True
    return Figures(value, of_country.where(kept, of_country.clip(lower=ESTIMATED)))
