"""The form of an identity or limit that every result must satisfy."""

from dataclasses import dataclass

import xarray as xr

from headland_core.arrays import bare


@dataclass(frozen=True)
class Case:
    farms: xr.Dataset
    markets: xr.Dataset
    nutrients: xr.Dataset
    inventory: xr.Dataset


@dataclass(frozen=True)
class Balance:
    what: str
    left: xr.DataArray
    right: xr.DataArray
    at_most: bool = False
    iterated: bool = False
    """Whether it closes only as far as the loop converged."""


def total(array: xr.DataArray, *dims: str) -> xr.DataArray:
    """A sum that keeps a NaN visible."""
    return bare(array).sum(dims, skipna=False)
