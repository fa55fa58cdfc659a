"""Clears all markets at once. The unknowns are log producer prices, then the pools' prices."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from headland_core.arrays import labels, membership, ratio
from headland_core.errors import SolveError, listing
from headland_core.newton import Newton
from headland_market.curves import Curves
from headland_market.floor import floored
from headland_market.policy import Policy
from headland_market.world.armington import Armington, Trade
from headland_market.world.demand import Demand
from headland_market.world.farms import Farms, price_names
from headland_market.world.processing import Processing
from headland_market.world.results import markets


@dataclass
class State:
    """Arrays by country hold what is sold, then what is bought, along their last axis."""

    trade: Trade
    prices: np.ndarray
    signals: np.ndarray
    farms: np.ndarray
    processing: np.ndarray
    demand: dict[str, np.ndarray]
    made: np.ndarray
    used: np.ndarray
    flows: np.ndarray


class WorldMarket:
    """Not safe for use by two threads at once."""

    def __init__(self, parameters: xr.Dataset, policy: Policy) -> None:
        self.parameters = parameters
        self.armington, self.farms = Armington(parameters, policy), Farms(parameters, policy)
        self.processing, self.demand = Processing(parameters), Demand(parameters, policy)
        self._regions, self._products = labels(parameters.exporter), labels(parameters["product"])
        self._group = membership(parameters.country_trade_region, "r", self._regions).values.T
        self._region = self._group.argmax(axis=0)
        self._base_use = self.armington.flows.sum(axis=1)
        self._open = self.armington.flows.sum(axis=2) > 0
        self._log_prices = np.zeros(self._open.sum())
        self._newton = Newton()

    def use(self, curves: Curves) -> np.ndarray:
        """Let the curves stand for their members' farms, and return a starting point."""
        self._curves = curves
        self._members = self.parameters.get_index("country").get_indexer(curves.members)
        names = price_names(self._products)
        self._answered = np.array([names.index(name) for name in curves.traded_names], dtype=int)
        return np.concatenate([self._log_prices, curves.value[0, curves.pools]])

    def solve(self, curves: Curves, tolerance: float) -> xr.Dataset:
        root = self._newton.solve(self.residual, self.jacobian, self.use(curves), tolerance)
        if not root.found:
            cells = zip(*np.nonzero(self._open), strict=True)
            names = [f"{self._products[p]} in {self._regions[r]}" for p, r in cells]
            names += curves.pool_names
            worst = [names[at] for at in np.argsort(-np.abs(root.residual))[:5]]
            raise SolveError(
                f"The market model found no equilibrium. Furthest off: {listing(worst)}."
            )
        self._log_prices, self._solved = root.point[: self._open.sum()], self.state(root.point)
        return curves.as_cube(self._solved.signals)

    def results(self) -> xr.Dataset:
        state, count = self._solved, len(self._products)
        use = state.demand | {
            "feed": state.farms[:, count:],
            "processing": state.processing[:, count:],
        }
        mix = ratio(state.flows.sum(axis=1), state.used, 1.0).T[self._region] - 1
        use["mix"] = sum(use.values()) * mix
        primary, processed = state.farms[:, :count], state.processing[:, :count]
        return markets(
            self.parameters, state.prices, primary, primary + processed, use, state.flows
        )

    def state(self, x: np.ndarray) -> State:
        count, curves = len(self._products), self._curves
        index = np.ones(self._open.shape)
        index[self._open] = np.exp(x[: self._open.sum()])
        trade = self.armington.at(index)
        prices = np.vstack([index, trade.user_index]).T[self._region]
        answered = np.ix_(self._members, self._answered)
        signals = curves.signals(prices[answered], x[self._open.sum() :])
        farms, processing = self.farms.quantities(prices), self.processing.quantities(prices)
        farms[answered] = curves.quantity[:, curves.traded] * self._programmed(signals)[0]
        demand = self.demand.quantities(prices[:, count:])
        totals = self._group @ (farms + processing)
        made, used = totals[:, :count].T, (totals[:, count:] + self._group @ sum(demand.values())).T
        flows = trade.per_use * ratio(used, self._base_use)[:, None, :]
        return State(trade, prices, signals, farms, processing, demand, made, used, flows)

    def _programmed(self, signals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        curves = self._curves
        return floored(ratio(curves.at(signals), curves.quantity, 1.0)[:, curves.traded])

    def residual(self, x: np.ndarray) -> np.ndarray:
        """The log of production over sales in each market, then the pools' gaps."""
        state = self.state(x)
        excess = np.log(state.made[self._open] / state.flows.sum(axis=2)[self._open])
        return np.concatenate([excess, self._curves.pool_gaps(state.signals)[0]])

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        state, curves = self.state(x), self._curves
        count, regions, pools = len(self._products), len(self._regions), len(curves.pools)
        # First each country's quantities by its own log prices, then by the pools' prices.
        slopes = self.farms.slopes(state.prices)
        answers = self._programmed(state.signals)[1][:, :, None] * curves.slope[:, curves.traded]
        slopes[np.ix_(self._members, self._answered)] = 0
        slopes[np.ix_(self._members, self._answered, self._answered)] = answers[:, :, curves.traded]
        slopes += self.processing.slopes(state.prices)
        slopes[:, count:, count:] += self.demand.slopes(state.prices[:, count:])
        by_pool = np.zeros((*slopes.shape[:2], pools))
        by_pool[np.ix_(self._members, self._answered)] = answers[:, :, curves.pools]
        gaps = curves.pool_gaps(state.signals)[1]
        of_pools = np.zeros((len(slopes), pools, 2 * count))
        of_pools[np.ix_(self._members, np.arange(pools), self._answered)] = gaps[
            :, :, curves.traded
        ].transpose(1, 0, 2)
        slopes = np.concatenate([slopes, of_pools], axis=1) * state.prices[:, None, :]
        slopes, by_pool = (np.tensordot(self._group, array, axes=1) for array in (slopes, by_pool))

        # Then by the producer prices of all regions, which reach each user price through trade.
        reach = self.armington.user_slopes(state.trade).transpose(2, 0, 1)
        full = slopes[:, :, count:, None] * reach[:, None]
        full[range(regions), :, :, range(regions)] += slopes[:, :, :count]
        full = full.reshape(regions, 2 * count + pools, -1)[:, :, self._open.ravel()]
        made = np.concatenate([full[:, :count], by_pool[:, :count]], axis=2).transpose(1, 0, 2)
        used = np.concatenate([full[:, count : 2 * count], by_pool[:, count:]], axis=2)
        sales = ratio(state.flows, state.used[:, None, :]) @ used.transpose(1, 0, 2)
        direct, first = self.armington.sales_slopes(state.trade, state.flows), 0
        for product, is_open in enumerate(self._open):
            sales[product, :, first : first + is_open.sum()] += direct[product][:, is_open]
            first += is_open.sum()
        rows = made[self._open] / state.made[self._open, None]
        rows -= sales[self._open] / state.flows.sum(axis=2)[self._open, None]
        pool_rows = np.hstack(
            [full[:, 2 * count :].sum(axis=0), gaps[:, :, curves.pools].sum(axis=1)]
        )
        return np.vstack([rows, pool_rows])
