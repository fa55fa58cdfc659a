"""Arable land and grassland: their balances, the supply of farmland, and conversion."""

import xarray as xr

from headland_core.arrays import bare, membership, ratio
from headland_core.programme.template import Expression, Template
from headland_core.shocks import factor
from headland_core.tables import Tables
from headland_supply.policy import Setting

LAND_TYPES = ("arable", "grass")


def calibrate(snapshot: xr.Dataset, tables: Tables) -> xr.Dataset:
    constants = tables.constants("supply")
    types = membership(snapshot.activity_land, "land_type", LAND_TYPES)
    land = xr.dot(bare(snapshot.level), types, dim="activity")
    relative = xr.where(land.land_type == "grass", constants["grass_rent"], 1.0)
    farmland, rent = land.sum("land_type"), bare(snapshot.land_rent)
    reward = rent + bare(snapshot.area_payment)
    return xr.Dataset(
        {
            "land_base": land,
            "land_balance_dual": rent * relative * farmland / (land * relative).sum("land_type"),
            "farmland_slope": reward / (constants["land_elasticity"] * farmland),
            "conversion_slope": ratio(
                reward, constants["conversion_elasticity"] * land.min("land_type")
            ),
            "grass_share": land.sel(land_type="grass", drop=True) / farmland,
        }
    )


def adjust(data: xr.Dataset, setting: Setting) -> xr.Dataset:
    return data.assign(
        land_factor=factor(setting.policy.shocks, "land", data.region, data.land_type)
    )


def declare(m: Template) -> None:
    m.variable("land")
    m.constraint(land_balance, "land_type", unit="1000 ha", limit=True)
    farmland = m.sum("land")
    m.cost(m.farmland_slope / 2 * (farmland - sum(m.land_base[kind] for kind in LAND_TYPES)) ** 2)
    m.cost(
        m.conversion_slope / 2 * (m.sum("land", land_type="grass") - m.grass_share * farmland) ** 2
    )


def land_balance(m: Template, kind: str) -> Expression:
    """Crops use no more land than is on offer (LandBal_). The shadow price is the rent."""
    used = m.sum("level", activity=m.labels("activity", activity_land=kind))
    return used <= m.sum("land", lambda _: m.land_factor[kind], land_type=kind)
