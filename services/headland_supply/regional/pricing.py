"""Between the market's signals and the prices and net outputs of the programmes.

A farm good's price moves with its market product. A feed group is a CES mix of market products.
"""

import numpy as np
import xarray as xr

from headland_core.arrays import axis, labels, membership, ratio
from headland_core.feeds import BOUGHT
from headland_supply.regional.pools import Pool


class Pricing:
    def __init__(self, data: xr.Dataset, netputs: list[str], pools: list[Pool]) -> None:
        self._members, self.netputs = axis("member", labels(data.member)), axis("netput", netputs)
        self._of_member = membership(data.region_country, "member", self._members).values
        at = {name: position for position, name in enumerate(netputs)}
        kinds = data.good_kind.to_series()
        goods = list(kinds.index[kinds != "fodder"])
        signal_of = {g: f"sell:{p}" for g, p in data.good_product.to_series().items() if p}
        signal_of |= {good: f"pool:{good}" for good in kinds.index[kinds == "young"]}
        mix = data.feed_mix.sel(feed=list(BOUGHT)).transpose("member", "feed", "product")
        self.feed_products = labels(mix["product"][mix.any(["member", "feed"])])
        bought = [f"buy:{product}" for product in self.feed_products]
        pooled = [f"pool:{pool.name}" for pool in pools]
        self.signals = axis("signal", [*dict.fromkeys(signal_of.values()), *pooled, *bought])
        self._pools, self._pooled = pools, self.signals.get_indexer(pooled)

        self._base = np.zeros((data.sizes["region"], len(netputs)))
        self._base[:, [at[good] for good in goods]] = data.base_price.sel(good=goods).values
        sources = [at[source] for source in labels(data.source)]
        self._base[:, sources] = data.carbon_price.transpose("region", "source").values
        self._goods = np.array([at[good] for good in signal_of])
        self._follows = np.zeros((len(signal_of), len(self.signals)))
        self._follows[range(len(signal_of)), self.signals.get_indexer(list(signal_of.values()))] = 1
        conversion = data.good_conversion.sel(good=list(signal_of)).values
        self._counts = self._follows * np.where(conversion > 0, conversion, 1)[:, None]
        output = data.output.sel(good=list(signal_of)).clip(min=0)
        made = xr.dot(data.variant_level_base, output, dim="variant")
        self._turnover = made.transpose("region", "good").values @ self._counts

        for pool, signal in zip(pools, self._pooled, strict=True):
            self._turnover[:, signal] = pool.size

        self._feeds = np.array([at[feed] for feed in BOUGHT])
        self._of_pools = np.array([at[pool.name] for pool in pools], dtype=int)
        self._moved = np.concatenate([self._goods, self._feeds, self._of_pools])
        self._bought = self.signals.get_indexer(bought)
        self._mix = mix.sel(product=self.feed_products).values
        price = data.feed_product_price.sel(product=self.feed_products).transpose("member", ...)
        self._bill = self._mix * price.values[:, None, :]
        self._sigma = float(data.feed_substitution)
        eaten = (
            data.feed_eaten_base.sel(feed=list(BOUGHT)).sum("livestock").transpose("region", ...)
        )
        self._turnover[:, self._bought] = np.einsum(
            "rf,rfp->rp", eaten.values, self._regional(self._mix)
        )

    def baseline(self, offset: float = 0.0) -> xr.DataArray:
        """Baseline prices times `1 + offset`. The pools of a policy start at zero."""
        signals = xr.DataArray(1.0 + offset, coords=[self._members, self.signals]).copy()
        signals[:, self._pooled] = 0.0
        return signals

    def _regional(self, array: np.ndarray) -> np.ndarray:
        return array[self._of_member.argmax(axis=1)]

    def _values(self, signals: xr.DataArray) -> np.ndarray:
        return signals.sel(member=self._members, signal=self.signals).values

    def _feed_groups(self, signals: xr.DataArray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By region, per tonne of dry matter: each group's price, its products, and their cost."""
        index = self._values(signals)[:, None, self._bought]
        cost = self._bill.sum(axis=2, keepdims=True)
        if self._sigma == 1:
            mean = np.exp(ratio((self._bill * np.log(index)).sum(axis=2, keepdims=True), cost))
        else:
            power = (self._bill * index ** (1 - self._sigma)).sum(axis=2, keepdims=True)
            mean = ratio(power, cost, 1.0) ** (1 / (1 - self._sigma))
        shift = (index / mean) ** -self._sigma
        arrays = (cost * mean)[:, :, 0], self._mix * shift, self._bill * shift * index
        return self._regional(arrays[0]), self._regional(arrays[1]), self._regional(arrays[2])

    def prices(self, signals: xr.DataArray) -> np.ndarray:
        """By region and netput."""
        prices = self._base.copy()
        values = self._regional(self._values(signals))
        prices[:, self._goods] *= values @ self._follows.T
        for pool, netput, signal in zip(self._pools, self._of_pools, self._pooled, strict=True):
            prices[:, netput] = pool.price(values[:, signal])[0]
        prices[:, self._feeds] = self._feed_groups(signals)[0]
        return prices

    def feed_products_per_tonne(self, signals: xr.DataArray) -> np.ndarray:
        """By region, bought feed group and product."""
        return self._feed_groups(signals)[1]

    def directions(self) -> np.ndarray:
        """One direction for each price that signals move."""
        unit = np.eye(len(self.netputs))[:, self._moved]
        return np.broadcast_to(unit, (len(self._base), *unit.shape))

    def curves(self, signals: xr.DataArray, netputs: np.ndarray, slopes: np.ndarray) -> xr.Dataset:
        """The answer to the signals, from the programmes' netputs and their slopes by direction."""
        values = self._values(signals)
        index = self._regional(values)[:, self._bought]
        price, tonnes, cost = self._feed_groups(signals)
        moved, goods = self._moved, len(self._goods)
        feeds = slice(goods, goods + len(self._feeds))
        counts = np.zeros((len(netputs), len(moved), len(self.signals)))
        causes = np.zeros_like(counts)
        counts[:, :goods] = self._counts
        counts[:, feeds, self._bought] = -tonnes
        causes[:, :goods] = self._base[:, self._goods, None] * self._follows
        causes[:, feeds, self._bought] = cost / index[:, None, :]
        quantity = np.einsum("rn,rns->rs", netputs[:, moved], counts)
        direct = np.zeros_like(quantity)
        for row, (pool, at) in enumerate(zip(self._pools, self._pooled, strict=True), feeds.stop):
            signal = self._regional(values)[:, at]
            causes[:, row, at] = pool.price(signal)[1]
            answer = pool.excess(netputs[:, moved[row]], signal)
            quantity[:, at], counts[:, row, at], direct[:, at] = answer
        slope = counts.transpose(0, 2, 1) @ slopes[:, moved] @ causes
        slope[:, self._pooled, self._pooled] += direct[:, self._pooled]

        fed = -netputs[:, self._feeds, None] * tonnes
        swap = fed.transpose(0, 2, 1) @ ratio(cost, price[:, :, None])
        swap -= fed.sum(axis=1)[:, :, None] * np.eye(len(self._bought))
        slope[:, self._bought[:, None], self._bought] += self._sigma * swap / index[:, None, :]
        dims = ("member", "signal")
        return xr.Dataset(
            {
                "value": (dims, values),
                "quantity": (dims, self._of_member.T @ quantity),
                "size": (dims, self._of_member.T @ self._turnover),
                "slope": ((*dims, "cause"), np.tensordot(self._of_member.T, slope, axes=1)),
            },
            {"member": self._members, "signal": self.signals, "cause": axis("cause", self.signals)},
        )
