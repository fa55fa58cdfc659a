"""Greenhouse gases as priced net outputs, with the factors of the emission service."""

import xarray as xr

from headland_core.accounts.farming import in_eu
from headland_core.arrays import axis, bare, labels
from headland_core.linear import DRIVERS
from headland_core.programme.template import Template
from headland_supply.policy import Setting
from headland_supply.regional.flows import flow, flow_parameters


def adjust(data: xr.Dataset, setting: Setting) -> xr.Dataset:
    potential = setting.emissions.warming_potential
    sources = labels(potential.flow[potential > 0])
    data = data.assign_coords(source=axis("source", sources))
    weighted = setting.emissions[list(DRIVERS)] * potential
    price = xr.full_like(data.source, setting.policy.carbon_price, dtype=float)
    liable = bare(data.region.isin(in_eu(labels(data.region))))
    return data.assign(flow_parameters("ghg", weighted, sources, data, "source")).assign(
        carbon_price=liable * price
    )


def declare(m: Template) -> None:
    for source in m.labels("source"):
        m.netput(source, -flow(m, "ghg", source))
