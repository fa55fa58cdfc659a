"""Limits per hectare of farmland on livestock, manure nitrogen and the nitrogen surplus."""

import xarray as xr

from headland_core.arrays import along, axis, bare
from headland_core.programme.template import Expression, Template
from headland_core.tables import Tables
from headland_supply.policy import Setting, of_item, ruled
from headland_supply.regional.activities import farmland
from headland_supply.regional.flows import flow, flow_parameters
from headland_supply.regional.obligations import obligation, oblige


def calibrate(data: xr.Dataset, tables: Tables) -> xr.Dataset:
    units = along(tables["coefficients/livestock_units"].units, "animal")
    return xr.Dataset({"livestock_units": bare(data.days) / 365 * units})


def adjust(data: xr.Dataset, setting: Setting) -> xr.Dataset:
    for name, per_unit in (("stocking_density", 1), ("manure_n", 1e-3), ("n_surplus", 1e-3)):
        limit = ruled(of_item(setting.policy.limits, name), data.region)
        data = data.assign(obligation(name, limit * per_unit))
    if not of_item(setting.policy.limits, "n_surplus"):
        return data
    data = data.assign_coords(balance=axis("balance", ["N"]))
    return data.assign(
        flow_parameters("surplus", setting.nutrients, ["surplus_N"], data, "balance")
    )


def declare(m: Template) -> None:
    oblige(m, stocking_density, unit="1000 LU")
    oblige(m, manure_n, unit="1000 t N")
    oblige(m, n_surplus, unit="1000 t N")


def stocking_density(m: Template) -> Expression:
    """Livestock units stay below a limit per hectare of farmland."""
    units = m.sum("level", lambda animal: m.livestock_units[animal], activity=m.labels("animal"))
    return units <= m.stocking_density_value * farmland(m) + m.stocking_density_waiver


def manure_n(m: Template) -> Expression:
    """The nitrogen that animals leave on the land, spread or dropped, stays below a limit."""
    spread = m.sum("manure_on_field", nutrient="N")
    return spread <= m.manure_n_value * farmland(m) + m.manure_n_waiver


def n_surplus(m: Template) -> Expression:
    """The gross nitrogen balance stays below a limit."""
    return flow(m, "surplus", "N") <= m.n_surplus_value * farmland(m) + m.n_surplus_waiver
