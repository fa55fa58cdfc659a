"""The EU's most-favoured-nation duties by product."""

import pandas as pd
import xarray as xr

from headland_core.arrays import along
from headland_core.schemas.snapshot import ASSUMED, ESTIMATED
from headland_core.tables import Tables


def eu_tariffs(rows: pd.DataFrame, tables: Tables) -> xr.Dataset:
    """The mean over a product's lines in the tariff file, or else its prior. A line counts only
    if both parts of its duty are known."""
    parts = ["ad_valorem", "specific"]
    duties = (
        rows[rows.topic == "tariffs"]
        .sort_values("year")
        .drop_duplicates(["code", "variable"], keep="last")
    )
    duties = duties.pivot(index="code", columns="variable", values="value")
    lines = tables["mappings/tariff_lines"].reset_index()
    found = duties.reindex(index=lines.line.str.zfill(8), columns=parts).astype(float)
    found = found.set_axis(lines["product"])
    found["specific"] /= lines.factor.to_numpy()
    products = tables["codes/products"].index
    mean = found.dropna().groupby("product").mean().reindex(products)
    prior = tables["coefficients/trade"].reindex(products).fillna(0.0)
    arrays = {f"eu_{part}": mean[part].fillna(prior[f"eu_{part}"]) for part in parts}
    arrays["tariff_origin"] = mean.specific.isna().map({True: ASSUMED, False: ESTIMATED})
    return xr.Dataset({name: along(values, "product") for name, values in arrays.items()})
