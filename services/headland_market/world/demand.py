"""Food demand, other use and stock-building."""

import numpy as np
import xarray as xr

from headland_core.arrays import axis, labels, look_up, ratio
from headland_core.shocks import factor
from headland_core.tables import Tables
from headland_market.floor import floored
from headland_market.leontief import Leontief
from headland_market.policy import Policy

_RICH, _POOREST = 30_000.0, 750.0
_POOREST_FARM_SHARE = 0.8
_MOST_SPENT_ON_FOOD = 0.6


def calibrate(
    snapshot: xr.Dataset, user_price: xr.DataArray, money: float, tables: Tables
) -> xr.Dataset:
    """Poorer countries pay smaller margins on food, and respond more to income."""
    constants, table = tables.constants("market"), tables["coefficients/product_groups"]
    prior = {name: look_up(table[name], snapshot.product_group).values for name in table.columns}
    poverty = np.log(_RICH * money / snapshot.income.values) / np.log(_RICH / _POOREST)
    poverty = poverty.clip(0, 1)[:, None]
    farm_share = (
        prior["farm_share"] + (_POOREST_FARM_SHARE - prior["farm_share"]).clip(min=0) * poverty
    )
    food = (snapshot.use.sel(purpose="food") * user_price).transpose("country", "product").values
    food = food / farm_share
    total = food.sum(axis=1)
    income = np.maximum((snapshot.income * snapshot.population).values, total / _MOST_SPENT_ON_FOOD)

    groups = snapshot.product_group.values
    same = groups[:, None] == groups[None, :]
    slutsky = np.zeros((len(food), len(groups) + 1, len(groups) + 1))
    within = ratio(food * prior["substitution"], food @ same)
    slutsky[:, :-1, :-1] = within[:, :, None] * food[:, None, :] * same
    slutsky[:, :-1, -1] = slutsky[:, -1, :-1] = food * prior["demand"]
    marginal = food * prior["income"] * (1 + poverty) / income[:, None]
    system = Leontief.through(
        np.column_stack([food, income - total]),
        np.column_stack([marginal, 1 - marginal.sum(axis=1)]),
        slutsky,
        constants["supernumerary_income"],
    )
    goods = [*labels(snapshot["product"]), "OTHER"]
    return xr.Dataset(
        {
            "farm_share": (("country", "product"), farm_share),
            "commitments": (("country", "consumed"), system.commitments),
            "leontief": (("country", "consumed", "partner_good"), system.b),
            "budget": ("country", system.income),
            "other_use_elasticity": constants["other_use_elasticity"],
        },
        {"consumed": axis("consumed", goods), "partner_good": axis("partner_good", goods)},
    )


class Demand:
    def __init__(self, parameters: xr.Dataset, policy: Policy) -> None:
        self.system = Leontief(
            *(parameters[n].values for n in ("commitments", "leontief", "budget"))
        )
        self._farm_share = parameters.farm_share.values
        food, self._other, self._stocks = (
            parameters.use.sel(purpose=name).values for name in ("food", "other", "stocks")
        )
        self._spending = food * parameters.user_price.values / self._farm_share
        self._food = (
            food * factor(policy.shocks, "demand", parameters.country, parameters["product"]).values
        )
        self._elasticity = float(parameters.other_use_elasticity)

    def consumer_prices(self, user: np.ndarray) -> np.ndarray:
        """Margins are fixed, and so is the price of everything else."""
        return np.column_stack([1 + self._farm_share * (user - 1), np.ones(len(user))])

    def _relative(self, user: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        bought = self.system.demand(self.consumer_prices(user))[:, :-1]
        return floored(ratio(bought, self._spending))

    def quantities(self, user: np.ndarray) -> dict[str, np.ndarray]:
        return {
            "food": self._food * self._relative(user)[0],
            "other": self._other * user**-self._elasticity,
            "stocks": self._stocks,
        }

    def slopes(self, user: np.ndarray) -> np.ndarray:
        """Of all three together, by country, product and user price."""
        slopes = self.system.slopes(self.consumer_prices(user))[:, :-1, :-1]
        tonnes = ratio(self._food * self._relative(user)[1], self._spending)
        other = -self._elasticity * self._other * user ** (-self._elasticity - 1)
        food = tonnes[:, :, None] * slopes * self._farm_share[:, None, :]
        return food + other[:, :, None] * np.eye(user.shape[1])
