"""The rows of results.csv for mitigation: uptake, its money, caps and the causes of the cut."""

from collections.abc import Iterator

import pandas as pd
import xarray as xr

from headland.results.abatement import abatement
from headland.results.rows import rows, summed
from headland_core.arrays import bare, labels, ratio

_CASES = ("baseline", "scenario")
_ROUNDING = 1e-7
_MONEY = {
    "mitigation_cost": ("mitigation_costs", -1),
    "mitigation_revenue": ("mitigation_revenue", 1),
    "mitigation_subsidy": ("mitigation_subsidies", 1),
    "emission_trading": ("emission_trading", 1),
}
"""Each variable with its entry in the accounts, and that entry's sign."""


def mitigation_rows(tree: xr.DataTree, case: str, groups: xr.DataArray) -> Iterator[pd.DataFrame]:
    """A place's share is the mean of its regions', weighted by what the share is of."""
    inventory = tree[case]["inventory"].to_dataset()
    for option in labels(inventory.option):
        weight = bare(inventory.option_weight.sel(option=option))
        weight = weight.isel(activity=weight.any("region").values)
        taken = summed(weight * inventory.option_share.sel(option=option), groups)
        yield rows(ratio(taken, summed(weight, groups)), f"share_{option}", "1")

    for variable, (entry, sign) in _MONEY.items():
        money = sign * tree[case]["farms"].account.sel(entry=entry)
        yield rows(summed(money, groups) + 0.0, variable, "million EUR", total=True)

    idled = summed(tree[case]["farms"].idled_land, groups)
    yield rows(idled, "idled_organic_soils", "1000 ha", total=True)

    causes = abatement(tree).abatement * (case == "scenario")
    causes = causes.where(abs(causes) > _ROUNDING * abs(bare(inventory.ghg)), 0.0)
    yield rows(summed(causes.sum("cause"), groups), "abatement", "1000 t CO2e", total=True)
    for cause in labels(causes.cause):
        part = summed(causes.sel(cause=cause), groups)
        yield rows(part, f"abatement_{cause}", "1000 t CO2e", total=True)

    if any("cap_price" in tree[name]["farms"] for name in _CASES):
        ghg = bare(inventory.ghg).sum("activity")
        bill = ghg * tree[case]["farms"].to_dataset().get("cap_price", 0.0)
        price = ratio(summed(bill, groups), summed(ghg, groups))
        yield rows(price.expand_dims(item=["TOTAL"]), "cap_price", "EUR/t CO2e")
