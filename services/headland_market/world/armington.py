"""Two-level Armington trade: home sales against imports, then one origin against another."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from headland_core.arrays import along, bare, labels, membership, ratio
from headland_core.shocks import factor
from headland_core.tables import Tables
from headland_market.policy import Policy


def calibrate(snapshot: xr.Dataset, made: xr.DataArray, money: float, tables: Tables) -> xr.Dataset:
    """Elasticities, border costs, and the price that users pay for the baseline mix of origins."""
    table = tables["coefficients/trade"].reindex(labels(snapshot["product"]))
    group = membership(snapshot.country_trade_region, "exporter", labels(snapshot.exporter))
    weight = (bare(made) + 1e-9) * group
    price = (weight * bare(snapshot.price)).sum("country") / weight.sum("country")
    trade, home = bare(snapshot.trade), bare(snapshot.exporter == snapshot.importer)
    in_eu = group.sel(country=labels(snapshot.member)).any("country").rename(exporter="importer")
    rates = [along(table[column].fillna(0), "product") for column in ("eu_tariff", "other_tariff")]
    inside = home | (in_eu & in_eu.rename(importer="exporter"))
    tariff = xr.where(in_eu, *rates).where(~inside, 0)
    transport = xr.where(home, 0, tables.constants("market")["transport_cost"] * money)
    paid = (trade * (price + transport) * (1 + tariff)).sum("exporter")
    mixed = ratio(paid, trade.sum("exporter")).rename(importer="exporter")
    mark_up = xr.dot((mixed / price).where(mixed > 0, 1.0), group, dim="exporter")
    return xr.Dataset(
        {
            "sigma_imports": along(table.sigma_imports.fillna(2.0), "product"),
            "sigma_origins": along(table.sigma_origins.fillna(2.0), "product"),
            "region_price": price.transpose("product", "exporter"),
            "tariff": tariff.transpose("product", "exporter", "importer"),
            "transport": transport.transpose("exporter", "importer"),
            "user_price": (bare(snapshot.price) * mark_up).transpose("country", "product"),
        }
    )


@dataclass
class Trade:
    """Arrays over product, exporter and importer, or product and importer."""

    user_index: np.ndarray
    per_use: np.ndarray
    """Each flow when its importer uses as much as in the baseline."""
    passed_on: np.ndarray
    """Elasticity of the landed price to the exporter's price."""
    import_share: np.ndarray
    share: np.ndarray
    """Value share of each origin in imports, and in all use."""


class Armington:
    def __init__(self, parameters: xr.Dataset, policy: Policy) -> None:
        self.flows = parameters.trade.values
        self._price = parameters.region_price.values[:, :, None]
        self._transport = parameters.transport.values
        self._top = parameters.sigma_imports.values[:, None]
        self._bottom = parameters.sigma_origins.values[:, None]
        self._home = np.eye(self.flows.shape[1], dtype=bool)
        tariff = parameters.tariff.values
        change = factor(policy.shocks, "tariff", parameters.importer, parameters["product"])
        self._duty = 1 + tariff * change.values.T[:, None, :]
        self._landed = (self._price + self._transport) * (1 + tariff)
        value = self.flows * self._landed
        imports = value * ~self._home
        self._origins = ratio(imports, imports.sum(axis=1, keepdims=True))
        self._imported = ratio(imports.sum(axis=1), value.sum(axis=1))

    def at(self, producer_index: np.ndarray) -> Trade:
        price = self._price * producer_index[:, :, None]
        landed = (price + self._transport) * self._duty / self._landed
        imports, origins = _ces(self._origins, landed, self._bottom[:, None])
        shares = np.stack([1 - self._imported, self._imported], axis=1)
        user, split = _ces(shares, np.stack([producer_index, imports], axis=1), self._top[:, None])
        foreign = ((imports / user) ** -self._top)[:, None] * (
            (landed / imports[:, None]) ** -self._bottom[:, None]
        )
        domestic = ((producer_index / user) ** -self._top)[:, None]
        return Trade(
            user_index=user,
            per_use=self.flows * np.where(self._home, domestic, foreign),
            passed_on=price / (price + self._transport),
            import_share=origins,
            share=np.where(self._home, split[:, :1], split[:, 1:] * origins),
        )

    def user_slopes(self, trade: Trade) -> np.ndarray:
        """Elasticity of each importer's user price to each exporter's price."""
        return trade.share * trade.passed_on

    def sales_slopes(self, trade: Trade, flows: np.ndarray) -> np.ndarray:
        """By product: each exporter's sales per log price of each exporter, with use held fixed."""
        top, bottom = self._top[:, None], self._bottom[:, None]
        foreign = flows * ~self._home
        slopes = top * flows @ self.user_slopes(trade).transpose(0, 2, 1)
        slopes += (
            (bottom - top) * foreign @ (trade.import_share * trade.passed_on).transpose(0, 2, 1)
        )
        own = (flows * trade.passed_on * np.where(self._home, top, bottom)).sum(axis=2)
        return slopes - own[:, :, None] * self._home


def _ces(
    shares: np.ndarray, prices: np.ndarray, sigma: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The price index over axis 1, and the value shares. Without shares, the index is 1."""
    power = 1 - sigma
    terms = shares * prices**power
    total = terms.sum(axis=1, keepdims=True)
    index = np.where(total > 0, total, 1.0) ** ratio(np.ones_like(power), power)
    geometric = np.exp((shares * np.log(prices)).sum(axis=1, keepdims=True))
    return np.where(power == 0, geometric, index)[:, 0], ratio(terms, total)
