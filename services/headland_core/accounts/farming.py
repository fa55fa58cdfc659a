"""The farm arrays of a snapshot, and what they deliver to the market."""

from collections.abc import Iterable

import pandas as pd
import xarray as xr

from headland_core.accounts.herds import Chains
from headland_core.arrays import along, axis, bare, grid, labels, membership, ratio
from headland_core.tables import Tables, shipped


def farm_arrays(
    stock: pd.DataFrame, yields: pd.DataFrame, chains: Chains, tables: Tables
) -> xr.Dataset:
    """Levels and output coefficients by region.

    `stock` holds areas and herds by region, and `yields` the main output of the activities whose
    main output is neither meat nor a young animal.
    """
    activities, goods = tables["codes/activities"], tables["codes/goods"]
    crops = tables["coefficients/crops"]
    country = stock.index.str[:2]

    def regional(national: pd.DataFrame) -> pd.DataFrame:
        return national.loc[country].set_axis(stock.index)

    animals = chains.level.columns
    share = ratio(stock[animals], regional(stock[animals].groupby(country).sum()))
    level = stock.reindex(columns=activities.index)
    level[animals] = share * regional(chains.level)
    coords = [axis("region", stock.index), axis("activity", activities.index)]
    output = xr.DataArray(0.0, coords=[*coords, axis("good", goods.index)]).copy()
    for good, coefficients in chains.output.items():
        output.loc[:, list(animals), good] = regional(coefficients).to_numpy()
    for activity in yields.columns:
        if activities.output[activity]:
            output.loc[:, activity, activities.output[activity]] = yields[activity].to_numpy()
    straw = yields[crops.index] * crops.dry_matter * crops.residue_ratio * crops.straw
    output.loc[:, list(crops.index), "STRA"] = straw.to_numpy()
    return xr.Dataset(
        {
            "level": grid(level, "region", "activity"),
            "output": output,
            "days": grid(regional(chains.days), "region", "animal"),
            "live_weight": grid(regional(chains.live_weight), "region", "animal"),
            "weight_gain": grid(regional(chains.weight_gain), "region", "animal"),
        },
        coords={
            "region_country": ("region", list(country)),
            "activity_name": along(activities.name, "activity"),
            "activity_group": along(activities.group, "activity"),
            "activity_land": along(activities.land, "activity"),
            "activity_output": along(activities.output, "activity"),
            "animal_species": along(activities.species[animals], "animal"),
            "good_name": along(goods.name, "good"),
            "good_kind": along(goods.kind, "good"),
            "good_product": along(goods["product"], "good"),
            "good_conversion": along(goods.conversion.fillna(0), "good"),
        },
    )


def main_yield(farming: xr.Dataset) -> xr.DataArray:
    """Each activity's main output per unit of level."""
    is_main = membership(farming.activity_output, "good", labels(farming.good))
    return xr.dot(bare(farming.output), is_main, dim="good")


def in_eu(codes: Iterable[str]) -> list[str]:
    """Those of the supply regions or countries that lie in the EU27."""
    member = shipped("codes/countries").frame.member
    return [str(code) for code in codes if member.get(str(code)[:2]) == "1"]


def by_member(farming: xr.Dataset, array: xr.DataArray) -> xr.DataArray:
    """An array over regions, added up to Member States."""
    members = dict.fromkeys(labels(farming.region_country))
    return xr.dot(membership(farming.region_country, "member", members), bare(array), dim="region")


def by_region(farming: xr.Dataset, array: xr.DataArray, dim: str = "member") -> xr.DataArray:
    """An array over countries, repeated for their regions."""
    return bare(bare(array).sel({dim: bare(farming.region_country)}))


def as_products(farming: xr.Dataset, products: list[str]) -> xr.DataArray:
    """Tonnes of each market product per tonne of each farm good."""
    return membership(farming.good_product, "product", products) * bare(farming.good_conversion)


def deliveries(farming: xr.Dataset, products: list[str]) -> xr.DataArray:
    """Each Member State's farm output as market products, in 1000 t."""
    goods = by_member(farming, xr.dot(farming.level, farming.output, dim="activity"))
    return xr.dot(goods, as_products(farming, products), dim="good")
