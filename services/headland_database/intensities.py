"""Emissions per tonne of product outside the supply models."""

import globalwarmingpotentials
import pandas as pd
import xarray as xr

from headland_core.arrays import axis, grid
from headland_core.tables import Tables
from headland_database.overlay import Statistics

_FAOSTAT_POTENTIALS = globalwarmingpotentials.data["SARGWP100"]


def emission_intensities(statistics: Statistics, year: int, tables: Tables) -> xr.DataArray:
    """Tonnes of each gas per tonne, by country. All countries of a trade region share one."""
    region, shares = tables["codes/countries"].trade_region, tables["priors/gas_shares"]
    items = list(shares.intensity_of.unique())
    emitted, made = (
        statistics.around(variable, year, region.index, items).value
        for variable in ("emissions", "basis")
    )
    emitted, made = emitted.where(made > 0).groupby(region).sum(), made.where(emitted > 0)
    observed = emitted / made.groupby(region).sum().where(lambda tonnes: tonnes > 5)
    intensity = observed.fillna(tables["priors/trade_regions"][items]).loc[region]
    by_product = pd.DataFrame(
        intensity[shares.intensity_of].to_numpy() * shares.factor.to_numpy(),
        index=region.index,
        columns=shares.index,
    )
    gases = {"CH4": shares.methane, "N2O": 1 - shares.methane}
    products = tables["codes/products"].index
    parts = [
        (by_product * share / _FAOSTAT_POTENTIALS[gas]).reindex(columns=products, fill_value=0.0)
        for gas, share in gases.items()
    ]
    return xr.concat([grid(part, "country", "product") for part in parts], dim=axis("gas", gases))
