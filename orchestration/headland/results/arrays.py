"""The rows of results.csv as arrays over case, region and item."""

import numpy as np
import pandas as pd
import xarray as xr

from headland.results.names import Names
from headland.results.variables import describe
from headland_core.errors import InputError, suggestion

CASES = ["baseline", "scenario"]


def as_dataset(table: pd.DataFrame, names: Names) -> xr.Dataset:
    """An array for each variable, with NaN where the table has no row.

    A variable whose items differ in unit has those units in the coordinate `<variable>_unit`.
    """
    regions, items = (pd.Index(table[c].unique(), dtype=object) for c in ("region", "item"))
    about = describe(table.variable.unique())
    item_names: dict[str, str] = {}
    dataset = xr.Dataset(coords={"case": CASES, "region": regions.values, "item": items.values})
    for variable, rows in table.groupby("variable", sort=False):
        values = np.full((len(CASES), len(regions), len(items)), np.nan)
        values[:, regions.get_indexer(rows.region), items.get_indexer(rows["item"])] = rows[CASES].T
        attrs = {"long_name": about["name"][variable], "units": " or ".join(rows.unit.unique())}
        dataset[variable] = ("case", "region", "item"), values, attrs
        if rows.unit.nunique() > 1:
            units = dict(zip(rows["item"], rows.unit, strict=True))
            dataset.coords[f"{variable}_unit"] = _texts("item", items, units, "")
        item_names = names.items(about["items"][variable]) | item_names
    return dataset.assign_coords(
        region_name=_texts("region", regions, names.regions),
        item_name=_texts("item", items, item_names),
    )


def _texts(
    dimension: str, codes: pd.Index, texts: dict[str, str], missing: str | None = None
) -> tuple[str, np.ndarray]:
    found = [texts.get(code, code if missing is None else missing) for code in codes]
    return dimension, np.array(found, object)


def as_array(table: pd.DataFrame, names: Names, variable: str) -> xr.DataArray:
    """One variable, over the regions and items that have it."""
    rows = table[table.variable == variable]
    if rows.empty:
        hint = suggestion(variable, table.variable.unique())
        raise InputError(f"The run has no variable '{variable}'. {hint}")
    return as_dataset(rows, names)[variable]
