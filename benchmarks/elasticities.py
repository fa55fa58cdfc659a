"""Prints the supply elasticities that a calibrated model really has.

    python benchmarks/elasticities.py MODEL

Both tables come from the exact slopes at the baseline. The first is for an activity's level in
one region. The second is for the EU's output of a product, with young-animal prices clearing.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from headland.model import Model
from headland_core.arrays import bare, labels
from headland_core.tables import Tables
from headland_supply.policy import Policy, Setting
from headland_supply.regional.model import RegionalModel

CEREALS = ["WHEA", "RYEM", "BARL", "OATS", "MAIZ", "OCER"]
GROUPS = {
    "cereals": CEREALS,
    "oilseeds": ["RAPE", "SUNF", "SOYA", "OOIL"],
    "meats": ["BEEF", "PORK", "POUM", "SGMT"],
}


def of_activities(parameters: xr.Dataset) -> pd.DataFrame:
    level = bare(parameters.level_base)
    found = bare(parameters.elasticity).where(level > 0).to_pandas()
    table = pd.DataFrame(
        {
            "prior": Tables()["priors/activities"].elasticity,
            "mean": (found * level.to_pandas()).sum() / level.sum("region").to_series(),
            "least": found.min(),
            "most": found.max(),
        }
    )
    return table.dropna()


def of_products(curves: xr.Dataset) -> pd.Series:
    signals = labels(curves.signal)
    slope = curves.slope.sum("member").to_pandas().loc[signals, signals]
    quantity = curves.quantity.sum("member").to_series()
    pools = [name for name in signals if name.startswith("pool:")]
    slope -= slope[pools].to_numpy() @ np.linalg.solve(slope.loc[pools, pools], slope.loc[pools])
    sold = {name[5:]: [name[5:]] for name in signals if name.startswith("sell:")}
    found = {}
    for name, products in (GROUPS | sold).items():
        own = [f"sell:{product}" for product in products]
        if quantity[own].sum() > 0:
            found[name] = slope.loc[own, own].to_numpy().sum() / quantity[own].sum()
    return pd.Series(found)


def main(path: Path) -> None:
    model = Model(path)
    parameters = model.cube("supply_parameters")
    setting = Setting(Policy(), model.cube("nutrient_coefficients"), model.cube("emission_factors"))
    supply = RegionalModel(parameters, setting)
    print(of_activities(parameters).round(2).to_string(), end="\n\n")
    print(of_products(supply.curves(supply.pricing.baseline())).round(2).to_string())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
