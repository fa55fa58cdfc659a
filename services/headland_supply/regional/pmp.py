"""PMP terms of activities, their groups and their variants (QUADRA_).

The quadratic terms are fitted to prior elasticities here. The linear ones then close the
first-order conditions; see `Programme.hidden_costs`.
"""

import numpy as np
import xarray as xr

from headland_core.arrays import along, bare, labels, membership, ratio
from headland_core.programme.template import Template
from headland_core.tables import Tables
from headland_supply.regional.inputs import main_revenue
from headland_supply.regional.variants import by_activity, by_variant, of_livestock

UNFITTED = ("fodder", "grass", "fallow")
"""Groups that sell nothing: herds and rents set their area, whatever their own slope."""
_PASSES = 25


def _turnover(data: xr.Dataset, least_per_hectare: float) -> xr.DataArray:
    """What an elasticity refers to: revenue net of young animals, or costs if they are higher."""
    revenue = xr.dot(bare(data.base_output), bare(data.base_price), dim="good")
    feed = of_livestock(data, xr.dot(data.usual_ration, data.feed_value, dim="feed"))
    cost = bare(data.base_cost).sum("input") + by_activity(data, feed * data.variant_share)
    least = least_per_hectare * (bare(data.activity_land) != "")
    return bare(revenue + data.coupled_premium).clip(min=cost).clip(min=least)


def calibrate(data: xr.Dataset, money: float, tables: Tables) -> xr.Dataset:
    """Slopes that would give the priors if no shadow price moved.

    A price rise of one per cent moves the share `R d / 2g` per cent from the low to the high
    variant, where R is the revenue and d the gap in their yields. So `g = R d^2 / 2 elasticity`.
    """
    constants = tables.constants("supply")
    turnover = _turnover(data, money * constants["least_turnover"])
    own = along(tables["priors/activities"].elasticity, "activity").sel(activity=data.activity)
    kind = bare(data.variant_kind)
    gap = by_activity(data, data.yield_factor * (1.0 * (kind == "high") - (kind == "low")))
    revenue = by_variant(data, main_revenue(data).clip(min=turnover / 10) * gap**2)
    intensity = ratio(revenue, 2 * bare(data.yield_elasticity))
    organic = by_variant(data, turnover) * constants["organic_slope"] * (kind == "organic")
    return xr.Dataset(
        {
            "turnover": turnover,
            "level_slope": bare(ratio(turnover / own, data.level_base)),
            "group_slope": 0 * bare(data.mineral_base).sum("nutrient"),
            "variant_slope": intensity + organic,
        }
    )


def fit(data: xr.Dataset, responses: xr.DataArray, tables: Tables) -> xr.Dataset:
    """Slopes that give the priors with the constraints in place, and the elasticities reached.

    `responses` holds the answer of each level to a payment on each, at the slopes of `data`.
    Adding H to the Hessian turns responses C into (1 + C H)^-1 C, so no further solve is needed.
    Land, fodder and a group's own prior can put a target out of reach: a slope then stops at its
    floor.
    """
    level, turnover, first = (
        data[name].transpose("region", "activity").values
        for name in ("level_base", "turnover", "level_slope")
    )
    member = membership(data.activity_group, "crop_group", labels(data.crop_group)).values
    priors = tables["priors/activity_groups"].elasticity[labels(data.crop_group)].to_numpy()
    together = ratio((level * turnover) @ member, (level @ member) ** 2) / priors
    least = np.where(
        data.activity_group.isin(UNFITTED), 1, tables.constants("supply")["least_slope"]
    )
    identity = np.eye(level.shape[1])

    def stiffness(own: np.ndarray, group: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        added = (own - first)[:, None] * identity + (group[:, None] * member) @ member.T
        found = np.linalg.solve(identity + responses.values @ added, responses.values)
        of_groups = ((found @ member) * member).sum(axis=1)
        return ratio(np.ones_like(own), np.einsum("raa->ra", found)), ratio(
            0 * group + 1, of_groups
        )

    own, group = first, np.zeros_like(together)
    for _ in range(_PASSES):
        alone, jointly = stiffness(own, group)
        own = np.clip(own + (first - alone) / 2, least * first, first)
        group = np.nan_to_num(group + (together - jointly) / 2).clip(min=0)
    elasticity = ratio(turnover, level * stiffness(own, group)[0])
    return xr.Dataset(
        {
            "level_slope": (("region", "activity"), own),
            "group_slope": (("region", "crop_group"), group),
            "elasticity": (("region", "activity"), elasticity),
        }
    )


def declare(m: Template) -> None:
    for (activity,) in m.variables["level"].keys:
        m.cost(m.level_slope[activity] / 2 * (m.level[activity] - m.level_base[activity]) ** 2)
    for group in m.labels("crop_group"):
        if m.occurs("group_slope", group):
            crops = m.labels("activity", activity_group=group)
            change = m.sum("level", activity=crops) - sum(m.level_base[crop] for crop in crops)
            m.cost(m.group_slope[group] / 2 * change**2)
