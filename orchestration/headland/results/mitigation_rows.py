"""The rows of results.csv for mitigation: uptake, its money, caps and the causes of the cut."""

from collections.abc import Iterator

import pandas as pd
import xarray as xr

from headland.results.abatement import abatement
from headland.results.rows import rows, summed
from headland_core.arrays import bare, labels, ratio

_CASES = ("baseline", "scenario")
_ROUNDING = 1e-7


def mitigation_rows(tree: xr.DataTree, case: str, groups: xr.DataArray) -> Iterator[pd.DataFrame]:
    """A place's share is the mean of its regions', weighted by what the share is of."""
    inventory = tree[case]["inventory"].to_dataset()
    for option in labels(inventory.option):
        weight = bare(inventory.option_weight.sel(option=option))
        weight = weight.isel(activity=weight.any("region").values)
        taken = summed(weight * inventory.option_share.sel(option=option), groups)
        yield rows(ratio(taken, summed(weight, groups)), f"share_{option}", "1")

    causes = abatement(tree).abatement * (case == "scenario")
    causes = causes.where(abs(causes) > _ROUNDING * abs(bare(inventory.ghg)), 0.0)
    yield rows(summed(causes.sum("cause"), groups), "abatement", "1000 t CO2e", total=True)
    for cause in labels(causes.cause):
        part = summed(causes.sel(cause=cause), groups)
        yield rows(part, f"abatement_{cause}", "1000 t CO2e", total=True)

    if any("cap_price" in tree[name]["farms"] for name in _CASES):
        ghg = bare(inventory.ghg).sum("activity")
        bill = ghg * tree[case]["farms"].get("cap_price", 0.0)
        price = ratio(summed(bill, groups), summed(ghg, groups))
        yield rows(price.expand_dims(item=["TOTAL"]), "cap_price", "EUR/t CO2e")
