"""Market results as a cube."""

import numpy as np
import xarray as xr

from headland_core.accounts.markets import PURPOSES, processing, production
from headland_core.arrays import axis

_PURPOSES = (*PURPOSES, "processing", "mix")


def markets(
    parameters: xr.Dataset,
    prices: np.ndarray,
    primary: np.ndarray,
    made: np.ndarray,
    use: dict[str, np.ndarray],
    flows: np.ndarray,
) -> xr.Dataset:
    count, dims = parameters.sizes["product"], ("country", "product")
    return xr.Dataset(
        {
            "producer_price": parameters.price * prices[:, :count],
            "user_price": parameters.user_price * prices[:, count:],
            "primary_production": (dims, primary),
            "production": (dims, made),
            "use": ((*dims, "purpose"), np.stack([use[name] for name in _PURPOSES], axis=2)),
            "trade": parameters.trade.copy(data=flows),
        },
        {"purpose": axis("purpose", _PURPOSES)},
    )


def baseline_markets(parameters: xr.Dataset) -> xr.Dataset:
    use = {name: parameters.use.sel(purpose=name).values for name in PURPOSES}
    use |= {"processing": processing(parameters).values, "mix": 0 * use["food"]}
    prices = np.ones((parameters.sizes["country"], 2 * parameters.sizes["product"]))
    primary, made = parameters.primary_production.values, production(parameters).values
    return markets(parameters, prices, primary, made, use, parameters.trade.values)
