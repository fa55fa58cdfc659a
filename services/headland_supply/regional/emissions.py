"""Greenhouse gases as priced net outputs, with the factors of the emission service."""

import xarray as xr

from headland_core.accounts.farming import in_eu
from headland_core.arrays import axis, bare, labels
from headland_core.linear import DRIVERS
from headland_core.programme.template import Template
from headland_supply.policy import Setting, ruled
from headland_supply.regional.flows import flow, flow_parameters
from headland_supply.regional.variants import of_livestock


def equivalents(setting: Setting) -> xr.Dataset:
    """The emission factors in CO2e."""
    return setting.emissions[list(DRIVERS)] * setting.emissions.warming_potential


def adjust(data: xr.Dataset, setting: Setting) -> xr.Dataset:
    potential, policy = setting.emissions.warming_potential, setting.policy
    sources = labels(potential.flow[potential > 0])
    data = data.assign_coords(source=axis("source", sources))
    general = policy.carbon_price * bare(data.region.isin(in_eu(labels(data.region))))
    return data.assign(
        flow_parameters("ghg", equivalents(setting), sources, data, "source")
        | {"carbon_price": ruled(policy.carbon_prices, data.region, data.source).fillna(general)}
    )


def declare(m: Template) -> None:
    for source in m.labels("source"):
        m.netput(source, -flow(m, "ghg", source))


def emitted(
    data: xr.Dataset, level: xr.DataArray, eaten: xr.DataArray, mineral: xr.DataArray
) -> xr.DataArray:
    """1000 t CO2e by variant and source, before mitigation. `mineral` is by variant."""
    return (
        bare(data.ghg_per_level) * bare(level)
        + of_livestock(data, xr.dot(bare(data.ghg_per_feed), bare(eaten), dim="feed"))
        + xr.dot(bare(data.ghg_per_mineral), bare(mineral), dim="nutrient")
    )
