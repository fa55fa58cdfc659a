"""N, P and K by crop group, from mineral fertiliser, manure, residues and the air."""

import numpy as np
import xarray as xr

from headland_core.arrays import bare, labels, membership
from headland_core.programme.template import Expression, Template
from headland_supply.policy import Setting
from headland_supply.regional.flows import flow, flow_parameters, per_level


def manure_flows(data: xr.Dataset, nutrients: xr.Dataset) -> dict[str, xr.DataArray]:
    flows = [f"field_{name}" for name in labels(data.nutrient)]
    return flow_parameters("manure", nutrients, flows, data, "nutrient")


def crop_flows(data: xr.Dataset, nutrients: xr.Dataset) -> tuple[xr.DataArray, xr.DataArray]:
    """Per hectare: the uptake that a crop does not fix, weighted by how wasteful its variant is,
    and what residues and the air give it."""
    names = labels(data.nutrient)
    flows = nutrients[["per_level", "per_output"]].reset_coords(drop=True)
    flows = flows.sel(region=labels(data.region))

    def of(kind: str) -> xr.DataArray:
        picked = flows.reindex(flow=[f"{kind}_{name}" for name in names], fill_value=0.0)
        return per_level(picked, data).assign_coords(flow=names).rename(flow="nutrient")

    uptake = (of("uptake") - of("fixed")) * bare(data.fertiliser_factor)
    return uptake, (of("residue") + of("deposited")) * data.residue_availability


def without_mineral(data: xr.Dataset) -> xr.DataArray:
    """Organic crops get no mineral nitrogen."""
    return bare((data.variant_kind == "organic") & (data.nutrient == "N"))


def adjust(data: xr.Dataset, setting: Setting) -> xr.Dataset:
    uptake, natural = crop_flows(data, setting.nutrients)
    in_group = membership(data.variant_group, "crop_group", labels(data.crop_group))
    usual, organic = (
        xr.dot(in_group, bare(data[name]), dim="crop_group", optimize=True)
        for name in ("over_fertilisation", "organic_fertilisation")
    )
    need = (uptake * xr.where(without_mineral(data), organic, usual)).transpose(..., "nutrient")
    # A crop that policy brings in may be the first of its group.
    size = xr.dot(need * bare(data.variant_level_scale), in_group, dim="variant", optimize=True)
    spread = bare(data.manure_base.sel(nutrient="N")) > 0
    return data.assign(manure_flows(data, setting.nutrients)).assign(
        crop_need=need,
        mineral_need=need * ~without_mineral(data),
        natural_supply=natural.transpose(..., "nutrient"),
        mineral_scale=data.mineral_base.where(data.mineral_base > 0, size.clip(min=0)),
        organic_nitrogen_waiver=xr.where(spread, 0.0, np.inf),
        least_mineral_waiver=xr.where(data.least_mineral_share > 0, 0.0, np.inf),
    )


def declare(m: Template) -> None:
    for name in ("mineral", "manure", "manure_on_field"):
        m.variable(name)
    m.constraint(nutrient_need, "crop_group", "nutrient", unit="1000 t")
    m.constraint(least_mineral, "crop_group", "nutrient", unit="1000 t")
    m.constraint(organic_nitrogen, "crop_group", unit="1000 t")
    m.constraint(manure_output, "nutrient", unit="1000 t")
    m.constraint(manure_distribution, "nutrient", unit="1000 t")
    m.cost(m.sum("mineral", lambda _, name: m.mineral_price[name] + m.mineral_tax[name]))
    for group, nutrient in m.variables["manure"].keys:
        usual = m.manure_share[group] * m.manure_on_field[nutrient]
        m.cost(m.manure_slope[group, nutrient] / 2 * (m.manure[group, nutrient] - usual) ** 2)


def _uncovered(m: Template, nutrient: str, crops: list[str]) -> Expression:
    """The need that residues and deposition leave."""
    return m.sum(
        "variant_level",
        lambda crop: m.crop_need[crop, nutrient] - m.natural_supply[crop, nutrient],
        variant=crops,
    )


def _from_manure(m: Template, group: str, nutrient: str) -> Expression:
    return m.sum("manure", crop_group=group, nutrient=nutrient) * m.manure_availability[nutrient]


def nutrient_need(m: Template, group: str, nutrient: str) -> Expression:
    """Mineral fertiliser, manure, residues and deposition cover a crop group's need (NUTNED_)."""
    if not m.occurs("mineral_scale", group, nutrient):
        return None
    need = _uncovered(m, nutrient, m.labels("variant", variant_group=group))
    return need <= m.mineral[group, nutrient] + _from_manure(m, group, nutrient)


def least_mineral(m: Template, group: str, nutrient: str) -> Expression:
    """A share of the need is always mineral (NUTMIN_)."""
    if not m.occurs("mineral_base", group, nutrient):
        return None
    crops = m.labels("variant", variant_group=group)
    need = m.sum("variant_level", lambda crop: m.mineral_need[crop, nutrient], variant=crops)
    least = m.least_mineral_share[group, nutrient] * need
    return least <= m.mineral[group, nutrient] + m.least_mineral_waiver[group, nutrient]


def organic_nitrogen(m: Template, group: str) -> Expression:
    """Manure covers the nitrogen that organic crops need."""
    crops = m.labels("variant", variant_group=group, variant_kind="organic")
    if not crops:
        return None
    given = _from_manure(m, group, "N") + m.organic_nitrogen_waiver[group]
    return _uncovered(m, "N", crops) <= given


def manure_output(m: Template, nutrient: str) -> Expression:
    """What animals excrete reaches the field, less losses (ManureNPK_).

    The shadow price is the value of manure.
    """
    return m.sum("manure_on_field", nutrient=nutrient) - flow(m, "manure", nutrient) == 0


def manure_distribution(m: Template, nutrient: str) -> Expression:
    """All manure goes to some crop group (fertDistExcr_)."""
    return m.sum("manure", nutrient=nutrient) - m.sum("manure_on_field", nutrient=nutrient) == 0
