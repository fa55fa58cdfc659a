"""From arrays over places and items to the rows of results.csv."""

import numpy as np
import pandas as pd
import xarray as xr

from headland_core.arrays import axis, labels

KEY = ["region", "item", "variable", "unit"]


def places(members: dict[str, list[str]], parts: xr.DataArray) -> xr.DataArray:
    """1 where a part (a region or a country) belongs to a place."""
    matrix = [np.isin(labels(parts), own) for own in members.values()]
    return xr.DataArray(
        np.array(matrix, float), coords=[axis("place", members), parts.get_index(parts.dims[0])]
    )


def summed(array: xr.DataArray, groups: xr.DataArray) -> xr.DataArray:
    """The array by place, where `groups` says which of its parts each place has."""
    return xr.dot(groups, array.reset_coords(drop=True), dim=[groups.dims[1]], optimize=True)


def rows(array: xr.DataArray, variable: str, unit: str, total: bool = False) -> pd.DataFrame:
    """The array runs over `place` and one dimension of items."""
    array = array.transpose("place", ...)
    values, regions, items = array.values, labels(array.place), labels(array[array.dims[1]])
    if total:
        values, items = np.column_stack([values, np.nansum(values, axis=1)]), [*items, "TOTAL"]
    columns = {
        "region": np.repeat(np.array(regions, object), len(items)),
        "item": np.tile(np.array(items, object), len(regions)),
        "value": values.ravel(),
    }
    return pd.DataFrame(columns | {"variable": variable, "unit": unit})
