"""The inputs that scenarios can price and tax, other than feed and young animals."""

import xarray as xr

from headland_core.arrays import bare


def input_costs(snapshot: xr.Dataset) -> xr.DataArray:
    """The snapshot's costs, with protection as `pesticides` on crops and `veterinary` care."""
    costs = bare(snapshot.cost).to_dataset("input")
    is_crop = bare(snapshot.activity_land) != ""
    split = costs.assign(
        pesticides=costs.protection * is_crop, veterinary=costs.protection * ~is_crop
    )
    named = split.drop_vars("protection").to_dataarray("input")
    return named.assign_coords(input=named.input.astype(object)).transpose(..., "input")
