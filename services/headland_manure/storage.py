"""What housing and storage lose, and what reaches the field."""

import xarray as xr

from headland_core import linear
from headland_core.arrays import along, labels
from headland_core.nutrition import system_shares
from headland_core.tables import Tables


def storage(
    frame: xr.Dataset, flows: dict[str, xr.Dataset], tables: Tables
) -> dict[str, xr.Dataset]:
    """Only nitrogen is lost. `field` is what is spread and what grazing animals drop."""
    systems, share = tables["coefficients/manure_systems"], system_shares(frame, tables)
    n2o = along(systems.n2o, "system")
    rates = {
        "storage_volatilised_N": system_shares(frame, tables, "volatilised"),
        "storage_n2o_N": n2o,
        "storage_n2_N": n2o * tables.constants("manure")["n2_per_n2o"],
        "storage_leached_N": along(systems.leached, "system"),
    }
    excreted = flows["excreted_N"]
    losses = {
        name: linear.by_animal(excreted, (share * rate).sum("system"))
        for name, rate in rates.items()
    }
    field = {f"field_{name}": flows[f"excreted_{name}"] for name in labels(frame.nutrient)}
    field["field_N"] = excreted - sum(losses.values())
    grazed = linear.by_animal(excreted, share.sel(system="pasture"))
    return losses | field | {"grazed_N": grazed, "spread_N": field["field_N"] - grazed}
