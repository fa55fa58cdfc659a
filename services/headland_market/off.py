"""`market: off`: product prices stay fixed, and only the pools clear."""

import numpy as np
import xarray as xr

from headland_core.arrays import bare, labels, membership
from headland_core.errors import SolveError, listing
from headland_core.newton import Newton
from headland_core.shocks import factor
from headland_market.curves import Curves
from headland_market.policy import Policy
from headland_market.world.results import baseline_markets


class FixedPrices:
    def __init__(self, parameters: xr.Dataset, policy: Policy) -> None:
        self._parameters = parameters
        self._index = factor(policy.shocks, "price", parameters.country, parameters["product"])

    def solve(self, curves: Curves, tolerance: float) -> xr.Dataset:
        products = [name.partition(":")[2] for name in curves.traded_names]
        traded = self._index.sel(country=curves.members, product=products).values
        root = Newton(curves.longest_pool_step).solve(
            lambda pools: curves.pool_gaps(curves.signals(traded, pools))[0],
            lambda pools: curves.pool_gaps(curves.signals(traded, pools))[1].sum(axis=1)[
                :, curves.pools
            ],
            curves.value[0, curves.pools],
            tolerance,
        )
        if not root.found:
            names = np.array(curves.pool_names)[np.abs(root.residual) > tolerance]
            raise SolveError(f"No price clears {listing(names)}.")
        signals = curves.signals(traded, root.point)
        self._answer = curves, curves.at(signals)
        return curves.as_cube(signals)

    def results(self) -> xr.Dataset:
        """The world stays at its baseline, and stocks take up whatever farms change."""
        curves, quantity = self._answer
        base = baseline_markets(self._parameters)
        primary, use = base.primary_production.copy(), base.use.copy()
        for at, name in zip(curves.traded, curves.traded_names, strict=True):
            side, _, product = name.partition(":")
            target = primary if side == "sell" else use.loc[:, :, "feed"]
            target.loc[curves.members, product] = quantity[:, at]
        more = primary - base.primary_production
        use.loc[:, :, "stocks"] += more - (use - base.use).sum("purpose")
        group = membership(base.country_trade_region, "exporter", labels(base.exporter))
        at_home = xr.dot(group, bare(more), dim="country") * (base.exporter == base.importer)
        return base.assign(
            producer_price=base.producer_price * self._index,
            user_price=base.user_price * self._index,
            consumer_price=base.consumer_price + base.user_price * (self._index - 1),
            primary_production=primary,
            production=base.production + more,
            use=use,
            trade=base.trade + at_home,
        ).drop_vars("welfare")
