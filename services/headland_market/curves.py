"""The supply models' answer as linear curves, and the pools that clear among them."""

import numpy as np
import xarray as xr

from headland_core.arrays import labels, ratio
from headland_core.newton import fischer_burmeister

_POOL_STEP = 10.0
"""A pool's price is no logarithm, and may have to rise many times over."""
_GIVEN_UP = 0.02
_REVIVAL_ELASTICITY = 0.5


def _revival(curves: xr.Dataset, names: list[str]) -> np.ndarray:
    """Slopes for products that nearly all farms have given up, and so report none for.

    They lead to a price at which farms start again. Once prices settle, slopes have no effect.
    """
    size, sold = curves["size"].values, np.char.startswith(np.array(names, dtype=str), "sell:")
    given_up = sold & (curves.quantity.values.sum(axis=0) < _GIVEN_UP * size.sum(axis=0))
    slope = _REVIVAL_ELASTICITY * ratio(size * given_up, curves.value.values)
    return slope[:, :, None] * np.eye(len(names))


class Curves:
    """Each member's quantities, linear in its signals, through the latest answer."""

    def __init__(self, curves: xr.Dataset) -> None:
        self.cube = curves
        self.members, names = labels(curves.member), labels(curves.signal)
        self.value, self.quantity = curves.value.values, curves.quantity.values
        self.slope = curves.slope.sel(cause=names).values + _revival(curves, names)
        is_pool = np.array([name.startswith("pool:") for name in names], dtype=bool)
        self.pools, self.traded = np.flatnonzero(is_pool), np.flatnonzero(~is_pool)
        self.pool_names = [names[at] for at in self.pools]
        self.traded_names = [names[at] for at in self.traded]
        self._size = curves["size"].values[:, self.pools].sum(axis=0)
        self.longest_pool_step = _POOL_STEP * np.maximum(self.value[0, self.pools], 1)

    def signals(self, traded: np.ndarray, pools: np.ndarray) -> np.ndarray:
        """All signals, from those of products by member and those of the pools."""
        signals = np.empty_like(self.value)
        signals[:, self.traded], signals[:, self.pools] = traded, pools
        return signals

    def at(self, signals: np.ndarray) -> np.ndarray:
        return self.quantity + np.einsum("msc,mc->ms", self.slope, signals - self.value)

    def pool_gaps(self, signals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Zero where a pool clears, or has a surplus at a price of zero (Fischer-Burmeister).

        Also returns the gaps' derivatives by pool, member and signal.
        """
        price = signals[0, self.pools]
        excess = ratio(self.at(signals)[:, self.pools].sum(axis=0), self._size)
        gap, by_price, by_excess = fischer_burmeister(price, excess)
        by_excess = ratio(by_excess, self._size)
        derivative = by_excess[:, None, None] * self.slope[:, self.pools].transpose(1, 0, 2)
        # The small term keeps a step defined where no farm responds to a pool's price.
        derivative[range(len(price)), 0, self.pools] += by_price + 1e-9
        return gap, derivative

    def as_cube(self, signals: np.ndarray) -> xr.Dataset:
        signals = signals.copy()
        signals[:, self.pools] = signals[:, self.pools].clip(min=0)
        return xr.Dataset({"value": self.cube.value.copy(data=signals)})
