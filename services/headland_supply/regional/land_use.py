"""Obligations on land use: set-aside, landscape features, energy crops, grassland, organic."""

from dataclasses import replace

import numpy as np
import xarray as xr

from headland_core.arrays import bare, ratio
from headland_core.programme.template import Expression, Template
from headland_core.tables import Tables
from headland_supply.policy import Policy, Setting, ruled
from headland_supply.regional.inputs import main_revenue
from headland_supply.regional.obligations import obligation, oblige
from headland_supply.regional.variants import RESERVED, by_activity

_IDLE_SIZE = 0.02
"""Of the arable land: the scale of idle land that the baseline lacks."""


def _arable(data: xr.Dataset, name: str) -> xr.DataArray:
    return bare(data[name].sel(land_type="arable"))


def calibrate(data: xr.Dataset, tables: Tables) -> xr.Dataset:
    """Slopes for SETA and NONF, where the baseline has none to calibrate to. Non-food crops cease
    to pay once they cover their usual share of the set-aside."""
    constants, rent = tables.constants("supply"), _arable(data, "land_balance_dual")
    reward = rent + bare(data.area_payment)
    return xr.Dataset(
        {
            "idle_slope": ratio(constants["idle_slope"] * reward, _arable(data, "land_base")),
            "non_food_slope": rent / constants["non_food_share"],
        }
    )


def hidden_costs(data: xr.Dataset) -> xr.DataArray:
    """Why the baseline has none of the reserved activities: a first hectare of their crops earns
    no more than the rent, and idle land earns nothing. The data is adjusted to no policy."""
    activity = bare(data.activity)
    need = (data.crop_need - data.natural_supply) * (data.variant_group != "fallow")
    fertiliser = by_activity(data, xr.dot(need, bare(data.mineral_price), dim="nutrient"))
    costs = bare(data.base_cost).sum("input") + fertiliser
    margin = main_revenue(data) + bare(data.coupled_premium + data.area_payment) - costs
    excess = margin - _arable(data, "land_balance_dual") * (activity != "SETA")
    return bare(excess.clip(min=0).where(activity.isin(RESERVED) & (data.level_base == 0), 0.0))


def _organic(data: xr.Dataset, policy: Policy) -> tuple[xr.DataArray, xr.DataArray]:
    """The least organic share by region, and the crops that the region's last rule names."""
    share = ruled(policy.organic_share, data.region)
    named = 0.0 * bare(data.level_base)
    for rule in policy.organic_share:
        own = ruled([replace(rule, value=1.0)], data.region, data.activity).fillna(0.0)
        named = own.where(own.region.isin(rule.regions), named)
    return share.where(share > 0), named


def adjust(data: xr.Dataset, setting: Setting) -> xr.Dataset:
    policy, region, base = setting.policy, data.region, bare(data.level_base)
    aside, features, floor = (
        ruled(rules, region)
        for rules in (policy.set_aside, policy.landscape_features, policy.grassland_floor)
    )
    aside, features = aside.where(aside > 0), features.where(features > 0)
    energy = ruled(policy.energy_crops, region)
    price = ruled(policy.energy_crop_prices, region)
    price = price.where(np.isfinite(price) & (data.good == "NECR"))
    organic, named = _organic(data, policy)
    arable = _arable(data, "land_base")
    obliged = aside.fillna(0.0) * bare(base.where(_in_rotation(data), 0)).sum("activity")

    scale, slope = base.copy(), bare(data.level_slope).copy()
    for activity, size, curvature in (
        ("SETA", _IDLE_SIZE * arable, bare(data.idle_slope)),
        ("NONF", obliged, ratio(bare(data.non_food_slope), obliged)),
        ("NECR", energy.fillna(0.0), 0.0),
    ):
        absent = (base == 0) & (base.activity == activity)
        scale, slope = scale.where(~absent, size), slope.where(~absent, curvature)
    data = data.assign(
        obligation("set_aside", aside)
        | obligation("landscape_features", features)
        | obligation("energy_crops", energy)
        | obligation("grassland_floor", floor * bare(data.land_base.sel(land_type="grass")))
        | obligation("organic_share", organic)
    )
    return data.assign(
        base_price=bare(price).fillna(data.base_price),
        level_scale=scale,
        level_slope=slope,
        counts_for_organic=named,
    )


def _in_rotation(data: xr.Dataset) -> xr.DataArray:
    return bare((data.activity_land == "arable") & (data.activity_group != "permanent"))


def declare(m: Template) -> None:
    for rule in (set_aside, landscape_features, energy_crops, grassland_floor, organic_share):
        oblige(m, rule, unit="1000 ha")


def set_aside(m: Template) -> Expression:
    """A share of the land in rotation lies idle or bears non-food crops."""
    rotation = m.sum("level", activity=list(m.data.activity.values[_in_rotation(m.data)]))
    aside = m.sum("level", activity=["SETA", "NONF"])
    return m.set_aside_value * rotation <= aside + m.set_aside_waiver


def landscape_features(m: Template) -> Expression:
    """A share of the arable land bears no crop. Fallow and idle set-aside count."""
    arable = m.sum("level", activity=m.labels("activity", activity_land="arable"))
    idle = m.sum("level", activity=["SETA", "FALL"])
    return m.landscape_features_value * arable <= idle + m.landscape_features_waiver


def energy_crops(m: Template) -> Expression:
    """Energy crops cover a given area. The shadow price is what a further hectare costs farms."""
    return m.energy_crops_value - m.energy_crops_waiver - m.sum("level", activity="NECR") == 0


def grassland_floor(m: Template) -> Expression:
    """Grassland does not fall below a floor."""
    grass = m.sum("level", activity=m.labels("activity", activity_land="grass"))
    return m.grassland_floor_value <= grass + m.grassland_floor_waiver


def organic_share(m: Template) -> Expression:
    """A share of the named crops' area is organic."""
    parents = m.data.variant_activity.to_series()
    area = m.sum("level", lambda crop: m.counts_for_organic[crop])
    organic = m.sum(
        "variant_level",
        lambda variant: m.counts_for_organic[parents[variant]],
        variant=m.labels("variant", variant_kind="organic"),
    )
    return m.organic_share_value * area <= organic + m.organic_share_waiver
