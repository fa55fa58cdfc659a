"""The rows of results.csv for supply regions, Member States and the EU."""

from collections.abc import Iterator

import pandas as pd
import xarray as xr

from headland.results.rows import places, rows, summed
from headland_core.arrays import bare, labels


def farm_places(farms: xr.Dataset) -> xr.DataArray:
    country = farms.region_country.to_series()
    members = {region: [region] for region in country.index}
    members |= {code: list(country.index[country == code]) for code in country.unique()}
    return places(members | {"EU27": list(country.index)}, farms.region)


def farm_rows(tree: xr.DataTree, case: str) -> Iterator[pd.DataFrame]:
    farms = tree[case]["farms"].to_dataset()
    groups = farm_places(farms)

    def added(array: xr.DataArray, variable: str, unit: str, total: bool = True) -> pd.DataFrame:
        return rows(summed(array, groups), variable, unit, total)

    def averaged(
        price: xr.DataArray, weight: xr.DataArray, variable: str, unit: str
    ) -> pd.DataFrame:
        size = summed(weight, groups)
        return rows(summed(price * weight, groups) / size.where(size > 0), variable, unit)

    crops = labels(farms.activity[farms.activity_land != ""])
    area = bare(farms.level.sel(activity=crops))
    yield added(area, "level", "1000 ha").replace({"item": {"TOTAL": "UAAR"}})
    yield added(farms.level.sel(activity=labels(farms.animal)), "level", "1000 head", total=False)
    yield added(farms.herd, "herd", "1000 head", total=False)

    base = tree["baseline/farms"].to_dataset()
    made, weight = (data.output.clip(min=0).sum("activity") for data in (farms, base))
    for kinds, quantity, price in (
        (["market", "fixed"], "1000 t", "EUR/t"),
        (["fodder"], "1000 t dry matter", "EUR/t dry matter"),
        (["young"], "1000 head", "EUR/head"),
    ):
        goods = {"good": labels(farms.good[farms.good_kind.isin(kinds)])}
        yield added(made.sel(goods), "production", quantity, total=False)
        yield averaged(farms.price.sel(goods), weight.sel(goods), "producer_price", price)
    yield averaged(farms.land_rent, base.land, "land_rent", "EUR/ha")
    yield added(farms.feed_eaten.sum("animal"), "feed_eaten", "1000 t dry matter")

    yield added(farms.account.sum("entry"), "income", "million EUR")
    yield added(-farms.account.sel(entry="carbon_price"), "carbon_payments", "million EUR")
