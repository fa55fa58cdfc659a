"""The linear flows of the manure and emission services, as parameters and as expressions."""

import xarray as xr

from headland_core.arrays import bare, labels
from headland_core.programme.template import Expression, Template


def flow_parameters(
    name: str, coefficients: xr.Dataset, flows: list[str], data: xr.Dataset, dim: str
) -> dict[str, xr.DataArray]:
    """`<name>_per_level`, `_per_feed` and `_per_mineral` at the scenario's yields, over `dim`."""
    picked = coefficients.reset_coords(drop=True).sel(flow=flows, region=labels(data.region))
    # Flows that are labelled by nutrient do not depend on mineral fertiliser.
    picked = picked.drop_dims(dim, errors="ignore")
    picked = picked.assign_coords(flow=labels(data[dim])).rename(flow=dim)
    parameters = {key: picked[key] for key in ("per_feed", "per_mineral") if key in picked}
    parameters["per_level"] = picked.per_level + picked.per_output * bare(data.main_yield)
    return {f"{name}_{key}": array.transpose(..., dim) for key, array in parameters.items()}


def flow(m: Template, name: str, label: str) -> Expression:
    """One of those flows, in 1000 t."""
    total = 0
    for variable, driver in (
        ("level", "per_level"),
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
