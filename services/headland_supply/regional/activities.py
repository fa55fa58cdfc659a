"""Activities: their output, variable costs, premiums and PMP terms."""

import xarray as xr

from headland_core.accounts.farming import by_region, main_yield
from headland_core.arrays import along, bare, labels, membership, ratio
from headland_core.programme.template import Expression, Template
from headland_core.shocks import factor
from headland_core.tables import Tables
from headland_supply.policy import Setting

LEAST_LEVEL = 1e-4
"""Of the baseline. Feed per head stays defined where a herd would otherwise vanish."""
_LEAST_TURNOVER_PER_HECTARE = 150.0


def describe(snapshot: xr.Dataset) -> xr.Dataset:
    """The parameters that come straight from the baseline."""
    is_crop = bare(snapshot.activity_land) != ""
    described = xr.Dataset(
        {
            "level_base": snapshot.level,
            "level_lower": snapshot.level * LEAST_LEVEL,
            "output": snapshot.output,
            "base_yield": main_yield(snapshot),
            "days": snapshot.days,
            "variable_cost": snapshot.cost.sum("input"),
            "premium": snapshot.coupled_premium + snapshot.area_payment * is_crop,
            "base_price": by_region(snapshot, snapshot.farm_price),
        }
    )
    return described.assign_attrs(snapshot.attrs)


def calibrate(snapshot: xr.Dataset, data: xr.Dataset, tables: Tables) -> xr.Dataset:
    """Quadratic costs that give the prior elasticities, while all shadow prices stay as they are.

    An elasticity refers to the activity's turnover: its revenue net of young animals, or its
    costs where those are higher. A crop's curvature is split between itself and its group.
    """
    level, is_crop = bare(data.level_base), bare(data.activity_land) != ""
    revenue = xr.dot(bare(data.output), data.base_price, dim="good") + bare(
        snapshot.coupled_premium
    )
    feed_cost = xr.dot(data.usual_ration, data.feed_value, dim="feed").rename(animal="activity")
    cost = bare(data.variable_cost) + bare(feed_cost).reindex_like(level, fill_value=0)
    turnover = revenue.clip(min=cost).clip(min=_LEAST_TURNOVER_PER_HECTARE * is_crop)
    own = along(tables["priors/activities"].elasticity, "activity")

    groups = tables["priors/activity_groups"].elasticity
    member = membership(data.activity_group, "crop_group", labels(data.crop_group))
    area = xr.dot(level, member, dim="activity")
    together = xr.dot(level * turnover, member, dim="activity") / along(groups, "crop_group")
    apart = xr.dot(level * turnover / own, member, dim="activity")
    return xr.Dataset(
        {
            "level_slope": ratio(turnover / own, level),
            "group_slope": ratio((together - apart).fillna(0).clip(min=0), area**2),
        }
    )


def adjust(data: xr.Dataset, setting: Setting) -> xr.Dataset:
    shocks = setting.policy.shocks
    change = factor(shocks, "yield", data.region, data.activity)
    main = membership(data.activity_output, "good", labels(data.good))
    grows_with_it = main + (data.good == "STRA")
    return data.assign(
        output=data.output * (1 + (change - 1) * bare(grows_with_it)),
        main_yield=data.base_yield * change,
        variable_cost=data.variable_cost * factor(shocks, "cost", data.region, data.activity),
    )


def declare(m: Template) -> None:
    m.variable("level")
    for good in m.labels("good"):
        if good not in m.labels("good", good_kind="fodder"):
            m.netput(good, produced(m, good))
    for (activity,) in m.variables["level"].keys:
        level = m.level[activity]
        m.cost((m.variable_cost[activity] - m.premium[activity]) * level)
        m.cost(m.level_slope[activity] / 2 * (level - m.level_base[activity]) ** 2)
    for group in m.labels("crop_group"):
        if m.occurs("group_slope", group):
            crops = m.labels("activity", activity_group=group)
            change = m.sum("level", activity=crops) - sum(m.level_base[crop] for crop in crops)
            m.cost(m.group_slope[group] / 2 * change**2)


def produced(m: Template, good: str) -> Expression:
    """Net output of a good (SUPBAL_, INPANI_)."""
    makers = [name for name in m.labels("activity") if m.occurs("output", name, good)]
    return m.sum("level", lambda activity: m.output[activity, good], activity=makers)
