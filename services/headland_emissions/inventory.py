"""The emissions of one farm result and one market result."""

import xarray as xr

from headland_core import linear
from headland_core.arrays import bare
from headland_emissions.abatement import split_abatement


def farm_emissions(factors: xr.Dataset, farms: xr.Dataset) -> xr.DataArray:
    """1000 t of gas by region, activity and source."""
    return linear.apply(factors, farms)


def inventory(
    factors: xr.Dataset,
    farms: xr.Dataset,
    markets: xr.Dataset,
    baseline: tuple[xr.Dataset, xr.Dataset] | None = None,
) -> xr.Dataset:
    """`baseline` holds the factors and the farm result that abatement is measured from."""
    potential = bare(factors.warming_potential)
    emissions = farm_emissions(factors, farms)
    ghg = xr.dot(emissions, potential, dim="flow")
    before = xr.dot(farm_emissions(*baseline), potential, dim="flow") if baseline else ghg
    abroad = factors.intensity * bare(markets.primary_production)
    abatement = split_abatement(baseline[1] if baseline else farms, before, farms, ghg)
    arrays = {
        "emissions": emissions,
        "ghg": ghg,
        "warming_potential": factors.warming_potential,
        "gas_potential": factors.gas_potential,
        "emissions_abroad": abroad,
        "ghg_abroad": xr.dot(abroad, factors.gas_potential, dim="gas"),
        "abatement": abatement if baseline else xr.zeros_like(abatement),
    }
    method = {name: factors.attrs[name] for name in ("gwp", "enteric_method", "manure")}
    return xr.Dataset(arrays, attrs=method)
