"""Regional yields, which keep their published spread and weigh up to the national yield."""

import pandas as pd

from headland_core.arrays import ratio
from headland_core.schemas.snapshot import ESTIMATED
from headland_core.tables import Tables
from headland_database.figures import KEPT_WITHIN, Figures
from headland_database.overlay import Statistics
from headland_database.series import interpolated
from headland_database.yields import series_supports, yield_series


def regional_yields(
    statistics: Statistics, national: Figures, stocks: pd.DataFrame, tables: Tables
) -> Figures:
    regions, country, items = stocks.index, stocks.index.str[:2], national.value.columns
    outputs, widest = (
        tables["codes/activities"].output,
        statistics.constants["regional_yield_factor"],
    )
    own, of_country = (
        yield_series(statistics, pd.MultiIndex.from_product([places, items]), outputs)
        for places in (regions, country)
    )
    mean, origin, method = (
        frame.loc[country].set_axis(regions)
        for frame in (national.value, national.origin, national.method)
    )
    whole = interpolated(of_country).set_axis(own.index)
    relative = (own / whole).fillna(own.div(mean.where(mean > 0).stack(), axis=0))
    relative = relative.clip(1 / widest, widest)
    spread = series_supports(statistics, relative, "regional_reach").mean()
    known = spread.notna()

    weight = stocks[items]
    weighted, total = (
        f.groupby(country).transform("sum") for f in (weight * spread.fillna(1.0), weight)
    )
    support = mean * spread.fillna(1.0)
    value = support / ratio(weighted, total, 1.0)
    published = own[statistics.base_years].mean(axis=1, skipna=False).unstack().reindex_like(value)
    kept = (value - published).abs() <= KEPT_WITHIN * published
    text = method.map(lambda _: "the country's yield")
    text = text.mask(known, "the country's yield times the region's usual ratio to it")
    text = text.mask(published.notna(), "the harvest over the area, scaled to the country's yield")
    text = text.mask(kept, "the harvest over the area")
    alone = ~country.duplicated(keep=False)
    kept.loc[alone], text.loc[alone] = True, method.loc[alone]
    return Figures(value, origin.where(kept, origin.clip(lower=ESTIMATED)), text, support)
