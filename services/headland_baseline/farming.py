"""Projects areas, herds and yields, within the farmland and along the young-animal chains."""

import pandas as pd
import xarray as xr

from headland_baseline.trends import trend_factor
from headland_core.accounts.farming import by_member, by_region, farm_arrays, main_yield
from headland_core.accounts.herds import close_chains
from headland_core.arrays import bare, labels, ratio
from headland_core.notes import Note
from headland_core.tables import Tables

_YOUNG_CATTLE = ["BULF", "HEIF", "HEIR", "CAMF", "CAFF", "CAMR", "CAFR"]
_YIELD_RANGE = (0.7, 1.6)


def project_farming(
    base: xr.Dataset, history: xr.Dataset, year: int, tables: Tables
) -> tuple[xr.Dataset, list[Note]]:
    """Regions change at the rate of their country."""
    constants, start = tables.constants("projection"), base.attrs["year"]
    span = start, year, int(constants["trend_years"])
    animals = labels(base.animal)
    crops = [name for name in labels(base.activity) if name not in animals]
    stock: pd.DataFrame = bare(base.level).to_pandas().copy()
    stock[animals] *= bare(base.days).to_pandas() / 365
    country = pd.Index(labels(base.region_country))
    national = stock.groupby(country, sort=False).sum()

    change = trend_factor(history.level, *span, constants["level_damping"]).fillna(1.0).to_pandas()
    cows = ["DCOW", "SCOW"]
    calving = ratio((national * change)[cows].sum(axis=1), national[cows].sum(axis=1), 1.0)
    change[_YOUNG_CATTLE] = pd.DataFrame(dict.fromkeys(_YOUNG_CATTLE, calving))
    change["SHGF"] = change.SHGM
    projected = stock * change.loc[country].to_numpy()
    # No region's farmland grows, or shrinks by more than a twentieth.
    farmland = ratio(projected[crops].sum(axis=1), stock[crops].sum(axis=1), 1.0)
    projected[crops] = projected[crops].mul(farmland.clip(0.95, 1.0) / farmland, axis=0)

    gain = trend_factor(history.yields, *span, constants["yield_damping"]).clip(*_YIELD_RANGE)
    improving = bare(base.activity_group).isin(
        ["cereals", "oilseeds", "other_arable", "horticulture"]
    )
    improving = (improving | base.activity.isin(["DCOW", "MAIF"])).astype(float)
    gain = gain.fillna((1 + constants["yield_growth"] * bare(improving)) ** (year - start))
    yields = (main_yield(base) * by_region(base, gain)).to_pandas()

    herd = projected[animals].groupby(country, sort=False).sum()
    meats = sorted(set(tables["coefficients/animals"].meat) - {""})
    made = by_member(base, base.level * base.output.sel(good=meats)).sel(activity=animals)
    growth = ratio(herd, national[animals]).assign(
        PIGF=lambda f: f.PIGF * gain.sel(activity="PIGF").values
    )
    meat = (made * growth.to_numpy()[:, :, None]).sum("activity").to_pandas()
    pigs = by_member(base, base.level.sel(activity="PIGF"))
    carcass = (made.sel(activity="PIGF", good="PORK") / pigs.where(pigs > 0)).to_series()
    chains = close_chains(herd, meat, carcass.clip(0.07, 0.13).to_frame("PIGF"), tables)
    own_yield = [*crops, "DCOW", "SHGM", "HENS", "OANI"]
    return farm_arrays(projected, yields[own_yield], chains, tables), chains.notes
