"""Crushing, refining, dairies and biofuel plants: throughput is linear in the margin."""

import numpy as np
import xarray as xr

from headland_core.arrays import bare, ratio
from headland_core.tables import Tables
from headland_market.floor import floored
from headland_market.world.biofuels import Biofuels


def calibrate(snapshot: xr.Dataset, tables: Tables) -> xr.Dataset:
    """`process_response`: the relative change of throughput per EUR/t of margin."""
    constants = tables.constants("market")
    revenue = xr.dot(snapshot.process_output.clip(min=0), snapshot.price, dim="product")
    elasticity = xr.where(
        snapshot.process_input == "MILK",
        constants["milk_collection_elasticity"],
        constants["processing_elasticity"],
    )
    fuel = snapshot.process_output.where(snapshot.product_group == "biofuels", 0)
    elasticity = elasticity.where(
        (fuel <= 0).all(["country", "product"]), constants["biofuel_processing_elasticity"]
    )
    return xr.Dataset(
        {"process_response": bare(ratio(elasticity, revenue)).transpose("country", ...)}
    )


class Processing:
    """Quantities are the outputs, then the inputs."""

    def __init__(self, parameters: xr.Dataset, biofuels: Biofuels) -> None:
        net = parameters.process_output.values
        self._base = biofuels.process_level
        self._flows = np.concatenate([net.clip(min=0), (-net).clip(min=0)], axis=2)
        value = self._flows * np.hstack([parameters.price, -parameters.user_price])[:, None, :]
        self._elasticity = parameters.process_response.values[:, :, None] * value
        for countries, shares in biofuels.tied:
            # Plants with a set split of feedstocks answer together to their mean margin.
            mean = np.einsum("k,ckj->cj", shares, self._elasticity[countries])
            self._elasticity[np.ix_(countries, shares > 0)] = mean[:, None]

    def _relative(self, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return floored(1 + np.einsum("ckj,cj->ck", self._elasticity, prices - 1))

    def quantities(self, prices: np.ndarray) -> np.ndarray:
        return np.einsum("ck,cki->ci", self._base * self._relative(prices)[0], self._flows)

    def slopes(self, prices: np.ndarray, countries: np.ndarray) -> np.ndarray:
        """Summed over each row of `countries`, which marks those of a trade region."""
        levels = (self._base * self._relative(prices)[1])[:, :, None] * self._elasticity
        return np.stack(
            [
                np.tensordot(self._flows[own], levels[own], axes=([0, 1], [0, 1]))
                for own in countries
            ]
        )
