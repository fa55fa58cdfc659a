"""Relative changes to parameters."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from headland_core.arrays import labels


@dataclass(frozen=True)
class Shock:
    what: str
    items: tuple[str, ...]
    regions: tuple[str, ...]
    change: float


def shocks_from(messages: Iterable[Any]) -> tuple[Shock, ...]:
    return tuple(Shock(m.what, tuple(m.items), tuple(m.regions), m.change) for m in messages)


def factor(
    shocks: Iterable[Shock], what: str, regions: xr.DataArray, items: xr.DataArray
) -> xr.DataArray:
    """The product of all shocks of one kind, over the given regions and items."""
    result = np.ones((regions.size, items.size))
    for shock in shocks:
        if shock.what == what:
            hit = np.outer(
                np.isin(labels(regions), shock.regions), np.isin(labels(items), shock.items)
            )
            result[hit] *= 1 + shock.change
    coords = [array.get_index(array.dims[0]) for array in (regions, items)]
    return xr.DataArray(result, coords=coords)
