"""Arable land and grassland: their balances, the supply of farmland, and conversion."""

import numpy as np
import xarray as xr

from headland_core.arrays import axis, bare, membership, ratio
from headland_core.programme.template import Expression, Firmness, Template
from headland_core.shocks import factor
from headland_core.tables import Tables
from headland_supply.policy import Setting, ruled
from headland_supply.regional.variants import country_prior

LAND_TYPES = ("arable", "grass")
FARMLAND = xr.DataArray(["UAAR"], coords=[axis("item", ["UAAR"])])
"""The one item of shocks to all farmland."""
_LEAST_SPARE = 1e-3


def calibrate(snapshot: xr.Dataset, tables: Tables) -> xr.Dataset:
    """Farming F of a potential area P has a quadratic cost and a tail, `g F^2 / 2 (P - F)`, which
    makes the supply curve rise without limit towards P (E_landSupCost). The tail's slope is
    `g P^2 / (P - F)^3`, and both slopes together give the prior elasticity."""
    constants = tables.constants("supply")
    types = membership(snapshot.activity_land, "land_type", LAND_TYPES)
    land = xr.dot(bare(snapshot.level), types, dim="activity")
    relative = xr.where(land.land_type == "grass", constants["grass_rent"], 1.0)
    farmed, rent = land.sum("land_type"), bare(snapshot.land_rent)
    spare = farmed * country_prior(snapshot, tables, "spare_land").clip(min=_LEAST_SPARE)
    reward = rent + bare(snapshot.area_payment)
    slope = reward / (constants["land_elasticity"] * farmed)
    tail = constants["land_tail_share"] * slope * spare**3 / (farmed + spare) ** 2
    return xr.Dataset(
        {
            "land_base": land,
            "cover_base": xr.concat([farmed, spare], axis("use", ["farmed", "spare"])).T,
            "land_balance_dual": (land > 0)
            * rent
            * relative
            * farmed
            / (land * relative).sum("land_type"),
            "farmland_slope": (1 - constants["land_tail_share"]) * slope,
            "tail_slope": tail,
            "potential_land_dual": tail / 2 * (farmed / spare) ** 2,
            "conversion_slope": ratio(
                reward, constants["conversion_elasticity"] * land.min("land_type")
            ),
            "grass_share": land.sel(land_type="grass", drop=True) / farmed,
        }
    )


def adjust(data: xr.Dataset, setting: Setting) -> xr.Dataset:
    policy, base, cover = setting.policy, bare(data.land_base), bare(data.cover_base)
    area = ruled(policy.available_land, data.region, data.land_type).fillna(base)
    shock = factor(policy.shocks, "land", data.region, data.land_type)
    potential = factor(policy.shocks, "potential_land", data.region, FARMLAND).squeeze("item", True)
    return data.assign(
        land_factor=ratio(area, base, 1.0) * shock,
        potential_area=cover.sum("use") * potential,
        cover_lower=cover * _LEAST_SPARE * (cover.use == "spare"),
        land_lower=base * policy.fixed_land,
        land_upper=base + (0 if policy.fixed_land else np.inf),
    )


def declare(m: Template) -> None:
    m.variable("land")
    m.variable("cover")
    m.constraint(land_balance, "land_type", unit="1000 ha", firmness=Firmness.RESOURCE)
    m.constraint(land_market, unit="1000 ha")
    m.constraint(potential_land, unit="1000 ha", firmness=Firmness.RESOURCE)
    usual = m.cover_base["farmed"] / m.cover_base["spare"]
    m.share_cost(m.cover["farmed"], m.cover["spare"], m.tail_slope, usual)
    m.cost(m.farmland_slope / 2 * (m.cover["farmed"] - m.cover_base["farmed"]) ** 2)
    converted = m.sum("land", land_type="grass") - m.grass_share * m.sum("land")
    m.cost(m.conversion_slope / 2 * converted**2)


def land_balance(m: Template, kind: str) -> Expression:
    """Crops use no more land than is on offer (LandBal_). The shadow price is the rent."""
    used = m.sum("level", activity=m.labels("activity", activity_land=kind))
    return used <= m.sum("land", lambda _: m.land_factor[kind], land_type=kind)


def land_market(m: Template) -> Expression:
    """Farmland is arable land or grassland (LandMarket_)."""
    return m.sum("land") - m.cover["farmed"] == 0


def potential_land(m: Template) -> Expression:
    """The potential area is farmed or spare."""
    return m.sum("cover") - m.potential_area == 0
