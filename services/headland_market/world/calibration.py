"""Makes the baseline an equilibrium."""

import xarray as xr

from headland_core.accounts.markets import production
from headland_core.tables import Tables
from headland_market.world import armington, demand, farms, processing

_FROM_BASELINE = ["price", "primary_production", "use", "process_level", "process_output", "trade"]


def calibrate(snapshot: xr.Dataset, tables: Tables) -> xr.Dataset:
    constants = tables.constants("projection")
    money = (1 + constants["inflation"]) ** (snapshot.attrs["year"] - constants["prior_year"])
    trade = armington.calibrate(snapshot, production(snapshot), money, tables)
    parameters = snapshot[_FROM_BASELINE].assign(trade)
    parameters = parameters.assign(farms.calibrate(snapshot, trade.user_price, tables))
    parameters = parameters.assign(processing.calibrate(snapshot, tables))
    return parameters.assign(demand.calibrate(snapshot, trade.user_price, money, tables))
