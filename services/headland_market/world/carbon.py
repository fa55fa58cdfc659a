"""The farm emissions embodied in what a trade region sells."""

import numpy as np
import xarray as xr

from headland_core.accounts.markets import production
from headland_core.arrays import bare, labels, membership, ratio


def embodied_emissions(parameters: xr.Dataset, factors: xr.Dataset) -> xr.DataArray:
    """t CO2e per t, by product and exporter.

    A process passes the emissions of its inputs on to its outputs by their value. Its inputs are
    taken to be the region's own, or the world's mean where the region makes none.
    """
    group = membership(parameters.country_trade_region, "r", labels(parameters.exporter)).values
    direct = xr.dot(bare(factors.intensity), bare(factors.gas_potential), dim="gas")
    primary = (bare(parameters.primary_production) * direct).transpose("country", "product").values
    made = group.T @ production(parameters).transpose("country", "product").values
    net, level = parameters.process_output.values, parameters.process_level.values
    value = net.clip(min=0) * parameters.price.values[:, None, :]
    share, taken = ratio(value, value.sum(axis=2, keepdims=True)), level[..., None] * (-net).clip(0)
    intensity = np.zeros(made.shape)
    for _ in range(int(parameters.product_stage.max()) + 1):
        passed = np.einsum("ckj,cj,cki->ci", taken, group @ intensity, share, optimize=True)
        total = group.T @ (primary + passed)
        intensity = np.where(made > 0, ratio(total, made), ratio(total.sum(0), made.sum(0)))
    return parameters.region_price.copy(data=intensity.T)
