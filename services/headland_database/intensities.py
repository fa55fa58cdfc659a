"""Emissions per tonne of product outside the supply models."""

import globalwarmingpotentials
import numpy as np
import pandas as pd
import xarray as xr
from scipy.optimize import brentq

from headland_core.arrays import axis, grid
from headland_core.tables import Tables
from headland_database.overlay import Statistics

_FAOSTAT_POTENTIALS = globalwarmingpotentials.data["SARGWP100"]
_RISE = {
    gas: globalwarmingpotentials.data["AR5GWP100"][gas] / _FAOSTAT_POTENTIALS[gas]
    for gas in ("CH4", "N2O")
}
_LIVESTOCK = ["BEEF", "MILK", "SGMT", "PORK", "POUM", "EGGS"]
_RICE_RANGE = (0.3, 0.98)


def emission_intensities(statistics: Statistics, year: int, tables: Tables) -> xr.DataArray:
    """Tonnes of each gas per tonne, by country. All countries of a trade region share one."""
    region, shares = tables["codes/countries"].prior_region, tables["priors/gas_shares"]
    items = list(shares.intensity_of.unique())
    older, newer, made = (
        statistics.around(variable, year, region.index, items).value
        for variable in ("emissions", "emissions_ar5", "basis")
    )

    def emitted(methane: pd.DataFrame) -> pd.DataFrame:
        """By trade region, under the older potentials. FAOSTAT's later files use those of AR5."""
        share = methane.T.groupby(shares.intensity_of).first().T.loc[region].set_axis(region.index)
        rise = share * _RISE["CH4"] + (1 - share) * _RISE["N2O"]
        return older.fillna(newer / rise[items]).where(made > 0).groupby(region).sum()

    priors = pd.DataFrame([shares.methane] * region.nunique(), index=sorted(region.unique()))
    methane = _methane_shares(statistics, emitted(priors), year, tables)
    made = made.where(older.fillna(newer) > 0)
    observed = emitted(methane) / made.groupby(region).sum().where(lambda tonnes: tonnes > 5)
    intensity = observed.fillna(tables["priors/trade_regions"][items]).loc[region]
    by_product = pd.DataFrame(
        intensity[shares.intensity_of].to_numpy() * shares.factor.to_numpy(),
        index=region.index,
        columns=shares.index,
    )
    methane = methane.loc[region].set_axis(region.index)
    gases = {"CH4": methane, "N2O": 1 - methane}
    products = tables["codes/products"].index
    parts = [
        (by_product * share / _FAOSTAT_POTENTIALS[gas]).reindex(columns=products, fill_value=0.0)
        for gas, share in gases.items()
    ]
    return xr.concat([grid(part, "country", "product") for part in parts], dim=axis("gas", gases))


def _methane_shares(
    statistics: Statistics, emitted: pd.DataFrame, year: int, tables: Tables
) -> pd.DataFrame:
    """Methane's share in FAOSTAT's CO2 equivalents, by trade region and product: the priors,
    reweighted to FAOSTAT's totals by gas for livestock and for rice."""
    region, prior = tables["codes/countries"].prior_region, tables["priors/gas_shares"].methane
    ch4, n2o = (
        statistics.around(gas, year, region.index, ["LIVESTOCK", "RICE"])
        .value.groupby(region)
        .sum()
        * _FAOSTAT_POTENTIALS[gas]
        for gas in ("CH4", "N2O")
    )
    shares = pd.DataFrame([prior] * len(emitted), index=emitted.index)
    for name, totals in emitted.iterrows():
        if min(ch4.LIVESTOCK[name], n2o.LIVESTOCK[name], totals[_LIVESTOCK].sum()) > 0:
            target = ch4.LIVESTOCK[name] / (ch4.LIVESTOCK[name] + n2o.LIVESTOCK[name])
            shares.loc[name, _LIVESTOCK] = reweighted(prior[_LIVESTOCK], totals[_LIVESTOCK], target)
        if min(ch4.RICE[name], totals.RICE) > 0:
            shares.loc[name, "RICE"] = np.clip(ch4.RICE[name] / totals.RICE, *_RICE_RANGE)
    return shares


def reweighted(shares: pd.Series, weights: pd.Series, target: float) -> pd.Series:
    """The shares with their odds times the one factor that makes their mean the target."""
    shares = shares.clip(1e-6, 1 - 1e-6)

    def shifted(log_factor: float) -> pd.Series:
        return 1 / (1 + (1 - shares) / shares * np.exp(-log_factor))

    return shifted(brentq(lambda x: np.average(shifted(x), weights=weights) - target, -60, 60))
