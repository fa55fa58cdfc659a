"""Primary supply and feed use outside the programming models: a normalised quadratic system.

Net outputs are linear in prices, which are normalised by the price of everything else. The slopes
are a sum of positive semi-definite terms, so they are symmetric and profit is convex.
"""

import numpy as np
import xarray as xr

from headland_core.arrays import axis, bare, labels, look_up, ratio
from headland_core.shocks import factor
from headland_core.tables import Tables
from headland_market.floor import floored
from headland_market.policy import Policy

_FEED_PER_TONNE = {"BEEF": 3.0, "PORK": 3.6, "SGMT": 2.0, "POUM": 2.8, "EGGS": 2.3, "MILK": 0.25}
"""Relative weights that share a country's feed among its animal products (assumption)."""


def calibrate(snapshot: xr.Dataset, user_price: xr.DataArray, tables: Tables) -> xr.Dataset:
    """`farm_slope`: the change in the baseline value of each net output per unit of each price."""
    constants, products = tables.constants("market"), labels(snapshot["product"])
    own = look_up(tables["coefficients/product_groups"].supply, snapshot.product_group).values
    made = snapshot.primary_production.values
    sold = made * snapshot.price.values
    fed = (snapshot.use.sel(purpose="feed") * user_price).transpose("country", "product").values
    weight = np.array([_FEED_PER_TONNE.get(product, 0.0) for product in products])
    count = len(products)
    slope = np.zeros((len(made), 2 * count, 2 * count))

    total = np.minimum(constants["crop_supply_total"], own)
    crops = sold * (weight == 0)
    slope[:, :count, :count] = _substitution(crops * (own - total)) + _diagonal(crops * total)
    slope[:, count:, count:] = _substitution(fed * constants["feed_substitution"])
    bill, mix = fed.sum(axis=1), ratio(fed, fed.sum(axis=1, keepdims=True))
    eats = ratio(made * weight, (made * weight).sum(axis=1, keepdims=True))
    for at in np.flatnonzero(weight):
        margin = np.zeros((len(made), 2 * count))
        margin[:, at] = 1.0
        cost = np.minimum(ratio(eats[:, at] * bill, sold[:, at]), constants["feed_cost_limit"])
        margin[:, count:] = -cost[:, None] * mix
        slope += (own[at] * sold[:, at])[:, None, None] * margin[:, :, None] * margin[:, None, :]
    names = price_names(products)
    coords = [snapshot.get_index("country"), axis("netput", names), axis("cause", names)]
    return xr.Dataset({"farm_slope": xr.DataArray(slope, coords=coords)})


def price_names(products: list[str]) -> list[str]:
    return [f"{side}:{product}" for side in ("sell", "buy") for product in products]


def _diagonal(values: np.ndarray) -> np.ndarray:
    return values[:, :, None] * np.eye(values.shape[1])


def _substitution(weights: np.ndarray) -> np.ndarray:
    """Slopes that answer only to relative prices."""
    share = ratio(weights, weights.sum(axis=1, keepdims=True))
    return _diagonal(weights) - weights[:, :, None] * share[:, None, :]


class Farms:
    """Quantities are primary production, then feed use."""

    def __init__(self, parameters: xr.Dataset, policy: Policy) -> None:
        made, fed = parameters.primary_production, bare(parameters.use.sel(purpose="feed"))
        value = np.hstack([made * parameters.price, -fed * parameters.user_price])
        self._elasticity = ratio(parameters.farm_slope.values, value[:, :, None])
        change = factor(policy.shocks, "yield", parameters.country, parameters["product"])
        self._base = np.hstack([made * change, fed])

    def _relative(self, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return floored(1 + np.einsum("cij,cj->ci", self._elasticity, prices - 1))

    def quantities(self, prices: np.ndarray) -> np.ndarray:
        return self._base * self._relative(prices)[0]

    def slopes(self, prices: np.ndarray) -> np.ndarray:
        return (self._base * self._relative(prices)[1])[:, :, None] * self._elasticity
