"""The linear flows of the manure and emission services, as parameters and as expressions."""

import xarray as xr

from headland_core.arrays import bare, labels
from headland_core.linear import DRIVERS
from headland_core.programme.template import Expression, Template
from headland_supply.regional.variants import by_livestock, by_variant


def per_level(coefficients: xr.Dataset, data: xr.Dataset) -> xr.DataArray:
    """Flows per unit of each variant, at its yield."""
    per_output = by_variant(data, coefficients.per_output)
    return by_variant(data, coefficients.per_level) + per_output * bare(data.main_yield)


def flow_parameters(
    name: str, coefficients: xr.Dataset, flows: list[str], data: xr.Dataset, dim: str
) -> dict[str, xr.DataArray]:
    """`<name>_per_level`, `_per_feed` and `_per_mineral` at the scenario's yields, over `dim`."""
    picked = coefficients[list(DRIVERS)].reset_coords(drop=True)
    picked = picked.sel(flow=flows, region=labels(data.region))
    # Flows that are labelled by nutrient do not depend on mineral fertiliser.
    picked = picked.drop_dims(dim, errors="ignore")
    picked = picked.assign_coords(flow=labels(data[dim])).rename(flow=dim)
    parameters = {
        "per_level": per_level(picked, data),
        "per_feed": by_livestock(data, picked.per_feed),
    }
    if "per_mineral" in picked:
        parameters["per_mineral"] = picked.per_mineral
    return {f"{name}_{key}": array.transpose(..., dim) for key, array in parameters.items()}


def flow(m: Template, name: str, label: str) -> Expression:
    """One of those flows, in 1000 t."""
    total = 0
    for variable, driver in (
        ("variant_level", "per_level"),
        ("feed_eaten", "per_feed"),
        ("mineral", "per_mineral"),
    ):
        parameter = f"{name}_{driver}"
        if parameter not in m.data:
            continue
        for key in m.variables[variable].keys:
            at = (*(key[1:] if variable == "mineral" else key), label)
            if m.occurs(parameter, *at):
                total += getattr(m, parameter)[at] * getattr(m, variable)[key]
    return total
