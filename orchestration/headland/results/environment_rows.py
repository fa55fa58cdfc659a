"""The rows of results.csv for nutrients and emissions."""

from collections.abc import Iterator

import pandas as pd
import xarray as xr

from headland.results.farm_rows import farm_places
from headland.results.rows import KEY, places, rows, summed
from headland_core.arrays import labels


def environment_rows(tree: xr.DataTree, case: str) -> Iterator[pd.DataFrame]:
    farms, nutrients, inventory = (
        tree[case][name].to_dataset() for name in ("farms", "nutrients", "inventory")
    )
    groups = farm_places(farms)

    def added(array: xr.DataArray, variable: str, unit: str) -> pd.DataFrame:
        return rows(summed(array, groups), variable, unit, total=True)

    for nutrient in labels(farms.nutrient):
        name, unit = nutrient.lower(), f"1000 t {nutrient}"
        yield added(farms.mineral.sel(nutrient=nutrient), f"mineral_{name}", unit)
        yield added(nutrients.amount.sel(flow=f"excreted_{nutrient}"), f"{name}_excretion", unit)
        yield added(nutrients.surplus.sel(nutrient=nutrient), f"{name}_surplus", unit)
    for source in labels(inventory.flow):
        yield added(inventory.emissions.sel(flow=source), source, "1000 t")
    yield added(inventory.ghg, "ghg", "1000 t CO2e")

    region = tree[case]["markets"].country_trade_region.to_series()
    outside = region[~region.isin(region[labels(farms.region_country)])]
    blocs = places(
        {name: list(own) for name, own in outside.groupby(outside).groups.items()},
        inventory.country,
    )
    yield rows(summed(inventory.ghg_abroad, blocs), "ghg", "1000 t CO2e", total=True)
    world = float(inventory.ghg.sum() + inventory.ghg_abroad.sum())
    yield pd.DataFrame([["WORLD", "TOTAL", "ghg", "1000 t CO2e", world]], columns=[*KEY, "value"])
