"""What a scenario changes for manure."""

from dataclasses import dataclass

import xarray as xr

from headland_core.arrays import bare
from headland_core.shocks import Shock


@dataclass(frozen=True)
class SystemChange:
    regions: tuple[str, ...]
    animals: tuple[str, ...]
    shares: dict[str, float]

    def covers(self, frame: xr.DataArray) -> xr.DataArray:
        return bare(frame.region.isin(self.regions) & frame.animal.isin(self.animals))


@dataclass(frozen=True)
class Policy:
    off: bool = False
    excretion: tuple[Shock, ...] = ()
    systems: tuple[SystemChange, ...] = ()
