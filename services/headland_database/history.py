"""The national time series that trends are fitted to."""

import pandas as pd
import xarray as xr

from headland_core.arrays import axis, labels
from headland_core.tables import Tables
from headland_database.overlay import Statistics
from headland_database.shares import RegionalSeries


def history(
    statistics: Statistics,
    balances: xr.Dataset,
    population: xr.DataArray,
    snapshot: xr.Dataset,
    tables: Tables,
) -> xr.Dataset:
    members, years = labels(snapshot.member), population.year.values
    outputs = tables["codes/activities"].output

    def national(
        series: pd.DataFrame, items: pd.Index | pd.Series, dim: str = "activity"
    ) -> xr.DataArray:
        rows = pd.MultiIndex.from_product([members, items])
        values = series.reindex(index=rows, columns=years).to_numpy(dtype=float)
        coords = [axis("member", members), axis(dim, labels(snapshot[dim])), population.year]
        return xr.DataArray(values.reshape(len(members), len(items), -1).copy(), coords=coords)

    level = national(statistics.series("level"), outputs.index)
    level = level.fillna(national(statistics.series("herd"), outputs.index))
    yields = national(statistics.series("production"), outputs) / level.where(level > 0)
    # Meat per head of herd means something only where one activity gives nearly all of it.
    yields.loc[:, [name for name in labels(snapshot.animal) if name not in ("DCOW", "PIGF")]] = None
    balances = balances.reindex(product=labels(snapshot["product"]), year=years)
    for activity, product in (("POUF", "POUM"), ("HENS", "EGGS")):
        made = balances.production.sel(country=members, product=product).values
        herd = snapshot.level.sel(activity=activity) * snapshot.days.sel(animal=activity) / 365
        meat = snapshot.level.sel(activity=activity) * snapshot.output.sel(
            activity=activity, good=product
        )
        level.loc[:, activity] = made * float(herd.sum() / meat.sum())
    breaks = [
        national(statistics.overlay(name).breaks, outputs.index) for name in ("level", "herd")
    ]
    mineral = national(statistics.series("mineral"), snapshot.indexes["nutrient"], "nutrient")
    regions = snapshot.indexes["region"]
    regional = RegionalSeries.of(statistics, regions, list(outputs.index))
    screened = regional.level.where(regional.share.notna()).reindex(columns=years).to_numpy()
    coords = [axis("region", regions), level.activity, level.year]
    return xr.Dataset(
        {
            "level": level,
            "yields": yields.where(yields > 0),
            "regional_level": xr.DataArray(screened.reshape(len(regions), -1, len(years)), coords),
            "level_break": ((breaks[0] == 1) | (breaks[1] == 1)).astype("int8"),
            "mineral_fertiliser": mineral,
            "production": balances.production,
            "food": balances.food,
            "population": population,
        }
    )
