"""What a scenario changes for farms, and the coefficients that it is solved with."""

from dataclasses import dataclass

import xarray as xr

from headland_core.shocks import Shock


@dataclass(frozen=True)
class Policy:
    carbon_price: float = 0.0
    shocks: tuple[Shock, ...] = ()


@dataclass(frozen=True)
class Setting:
    policy: Policy
    nutrients: xr.Dataset
    emissions: xr.Dataset
