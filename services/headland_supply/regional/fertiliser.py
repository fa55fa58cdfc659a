"""N, P and K by crop group, from mineral fertiliser, manure, residues and the air."""

import pandas as pd
import xarray as xr

from headland_core.accounts.farming import by_member, by_region
from headland_core.arrays import along, axis, bare, grid, labels, membership, ratio
from headland_core.programme.template import Expression, Template
from headland_core.shocks import factor
from headland_core.tables import Tables
from headland_supply.policy import Setting
from headland_supply.regional.flows import flow, flow_parameters

_LEAST_MINERAL = 1e-3
_MINERAL_ROOM = 0.7
"""The least mineral share is at most this much of the baseline's, so it does not bind there."""


def calibrate(
    snapshot: xr.Dataset, data: xr.Dataset, nutrients: xr.Dataset, money: float, tables: Tables
) -> xr.Dataset:
    """Spreads manure and the national mineral fertiliser over regions and crop groups. What a
    group then gets, over what it takes up, is its over-fertilisation factor."""
    constants, groups = tables.constants("supply"), tables["priors/activity_groups"]
    names = labels(snapshot.nutrient)

    def by_nutrient(prefix: str) -> xr.DataArray:
        return along(pd.Series({n: constants[prefix + n.lower()] for n in names}), "nutrient")

    available, price = by_nutrient("manure_available_"), by_nutrient("price_") * money
    data = data.assign(
        main_yield=data.base_yield, residue_availability=constants["residue_available"]
    )
    data = data.assign_coords(nutrient=axis("nutrient", names))
    level = bare(data.level_base)
    in_group = membership(data.activity_group, "crop_group", groups.index) * level
    uptake, natural = (xr.dot(in_group, a, dim="activity") for a in _crop_flows(data, nutrients))
    excreta = _manure(data, nutrients)
    field = xr.dot(excreta["manure_per_level"], level, dim="activity") + xr.dot(
        excreta["manure_per_feed"], data.feed_eaten_base, dim=["animal", "feed"]
    )
    liking = uptake.sel(nutrient="N", drop=True) * along(groups.manure, "crop_group")
    share = ratio(liking, liking.sum("crop_group"))
    manure = field * share

    priors = tables["priors/activities"]
    rates = priors[[f"mineral_{name.lower()}" for name in names]].set_axis(names, axis=1) / 1000
    intensity = ratio(data.base_yield, along(priors["yield"], "activity")).clip(0.3, 2.5) ** 0.7
    usual = xr.dot(in_group * bare(intensity), grid(rates, "activity", "nutrient"), dim="activity")
    usual = usual * ratio(usual, usual + 0.5 * available * manure)
    national = bare(snapshot.mineral_fertiliser) / by_member(snapshot, usual).sum("crop_group")
    mineral = usual * by_region(snapshot, national.clip(min=_LEAST_MINERAL))

    applied = mineral + available * manure
    least = along(groups.min_mineral, "crop_group").clip(
        max=_MINERAL_ROOM * ratio(mineral, applied + natural)
    )
    parameters = {
        "mineral_base": mineral,
        "mineral_price": price,
        "manure_base": manure,
        "manure_on_field_base": field,
        "manure_share": share,
        "manure_slope": ratio(price * available / constants["manure_elasticity"], manure),
        "manure_availability": available,
        "residue_availability": data.residue_availability,
        "over_fertilisation": ratio(applied + natural, uptake),
        "least_mineral_share": least,
        "nutrient_need_dual": price * (mineral > 0),
        "manure_distribution_dual": price * available * (field > 0),
        "manure_output_dual": price * available * (field > 0),
    }
    arrays = xr.Dataset({name: bare(array) for name, array in parameters.items()})
    return arrays.transpose("region", "crop_group", "nutrient")


def _manure(data: xr.Dataset, nutrients: xr.Dataset) -> dict[str, xr.DataArray]:
    flows = [f"field_{name}" for name in labels(data.nutrient)]
    return flow_parameters("manure", nutrients, flows, data, "nutrient")


def _crop_flows(data: xr.Dataset, nutrients: xr.Dataset) -> tuple[xr.DataArray, xr.DataArray]:
    """Per hectare: the uptake that a crop does not fix, and what residues and the air give it."""
    flows = nutrients.reset_coords(drop=True).sel(region=labels(data.region))
    per_level = flows.per_level + flows.per_output * bare(data.main_yield)

    def of(kind: str) -> xr.DataArray:
        names = labels(data.nutrient)
        picked = per_level.reindex(flow=[f"{kind}_{name}" for name in names], fill_value=0.0)
        return picked.assign_coords(flow=names).rename(flow="nutrient")

    return of("uptake") - of("fixed"), (of("residue") + of("deposited")) * data.residue_availability


def adjust(data: xr.Dataset, setting: Setting) -> xr.Dataset:
    uptake, natural = _crop_flows(data, setting.nutrients)
    in_group = membership(data.activity_group, "crop_group", labels(data.crop_group))
    change = factor(setting.policy.shocks, "fertiliser_price", data.region, data.nutrient)
    need = uptake * xr.dot(in_group, bare(data.over_fertilisation), dim="crop_group")
    return data.assign(_manure(data, setting.nutrients)).assign(
        crop_need=need.transpose(..., "nutrient"),
        natural_supply=natural.transpose(..., "nutrient"),
        mineral_price=data.mineral_price * change,
    )


def declare(m: Template) -> None:
    for name in ("mineral", "manure", "manure_on_field"):
        m.variable(name)
    m.constraint(nutrient_need, "crop_group", "nutrient", unit="1000 t")
    m.constraint(least_mineral, "crop_group", "nutrient", unit="1000 t")
    m.constraint(manure_output, "nutrient", unit="1000 t")
    m.constraint(manure_distribution, "nutrient", unit="1000 t")
    m.cost(m.sum("mineral", lambda _, nutrient: m.mineral_price[nutrient]))
    for group, nutrient in m.variables["manure"].keys:
        usual = m.manure_share[group] * m.manure_on_field[nutrient]
        m.cost(m.manure_slope[group, nutrient] / 2 * (m.manure[group, nutrient] - usual) ** 2)


def _over_group(m: Template, parameter: str, group: str, nutrient: str) -> Expression:
    crops = m.labels("activity", activity_group=group)
    return m.sum("level", lambda crop: getattr(m, parameter)[crop, nutrient], activity=crops)


def nutrient_need(m: Template, group: str, nutrient: str) -> Expression:
    """Mineral fertiliser, manure, residues and deposition cover a crop group's need (NUTNED_)."""
    if not m.occurs("mineral_base", group, nutrient):
        return None
    manure = m.sum("manure", crop_group=group, nutrient=nutrient) * m.manure_availability[nutrient]
    given = m.mineral[group, nutrient] + manure + _over_group(m, "natural_supply", group, nutrient)
    return _over_group(m, "crop_need", group, nutrient) <= given


def least_mineral(m: Template, group: str, nutrient: str) -> Expression:
    """A share of the need is always mineral (NUTMIN_)."""
    if not m.occurs("mineral_base", group, nutrient):
        return None
    least = m.least_mineral_share[group, nutrient] * _over_group(m, "crop_need", group, nutrient)
    return least <= m.mineral[group, nutrient]


def manure_output(m: Template, nutrient: str) -> Expression:
    """What animals excrete reaches the field, less losses (ManureNPK_). The shadow price is the
    value of manure."""
    return m.sum("manure_on_field", nutrient=nutrient) - flow(m, "manure", nutrient) == 0


def manure_distribution(m: Template, nutrient: str) -> Expression:
    """All manure goes to some crop group (fertDistExcr_)."""
    return m.sum("manure", nutrient=nutrient) - m.sum("manure_on_field", nutrient=nutrient) == 0
