"""From the exporter's price to the importer's, under a scenario's trade policy.

    border price = exporter's price - export subsidy + transport
    landed price = border price + duty + carbon charge

Under a quota the duty on the last tonne lies between the duty inside and the full duty.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from headland_core.arrays import labels
from headland_core.errors import InputError, listing
from headland_core.shocks import factor
from headland_market.policy import Policy, QuotaChange, chosen
from headland_market.world.instruments import Floor, Instrument, Quota, Subsidy
from headland_market.world.protection import per_tonne


@dataclass
class Prices:
    """EUR/t, by product, exporter and importer."""

    subsidy: np.ndarray
    border: np.ndarray
    duty: np.ndarray
    landed: np.ndarray
    ad_valorem: np.ndarray


class Border:
    def __init__(self, parameters: xr.Dataset, policy: Policy) -> None:
        self._parameters = parameters
        self.price, self._transport = parameters.region_price.values, parameters.transport.values
        self._base = self.price[:, :, None] + self._transport
        self._products, self._regions = labels(parameters["product"]), labels(parameters.exporter)
        self.full, self.inside = parameters.duty.values.copy(), parameters.quota_duty.values.copy()
        self._number = parameters.quota.values.astype(int)
        self._volume = parameters.quota_volume.values.copy()
        self._change_tariffs(policy)
        for change in policy.quotas:
            for product, flows in change.flows.by_product(parameters):
                self._change_quota(change, product, flows)
        self.quotas = list(self._open_quotas())
        self.subsidies = list(self._subsidies(policy))
        self.floors = list(self._floors(policy))
        self.instruments: list[Instrument] = [*self.quotas, *self.subsidies, *self.floors]
        self.charge = np.zeros(self._base.shape)
        if adjustment := policy.border_adjustment:
            rate = adjustment.carbon_price * parameters.embodied.values[:, :, None]
            self.charge = rate * adjustment.flows.among(parameters)

    def at(self, index: np.ndarray, levels: np.ndarray) -> Prices:
        """`index` is the producer price index by product and exporter."""
        duty, subsidy = self.full.copy(), np.zeros(self._base.shape)
        for instrument, level in zip(self.instruments, levels, strict=True):
            at = instrument.product, instrument.flows
            if isinstance(instrument, Quota):
                duty[at] = self.inside[at] + level * (self.full[at] - self.inside[at])
            elif isinstance(instrument, Subsidy):
                subsidy[at] += level * instrument.amount
        border = (self.price * index)[:, :, None] - subsidy + self._transport
        paid = per_tonne(duty, border)
        return Prices(subsidy, border, paid, border + paid + self.charge, duty[..., 0])

    def effect(self, instrument: Instrument, prices: Prices) -> np.ndarray:
        """The change of its product's log landed prices per unit of the instrument's level."""
        product, change = instrument.product, np.zeros(instrument.flows.shape)
        if isinstance(instrument, Quota):
            change = per_tonne(self.full[product] - self.inside[product], prices.border[product])
        elif isinstance(instrument, Subsidy):
            change = -instrument.amount * (1 + prices.ad_valorem[product])
        return change * instrument.flows / prices.landed[product]

    def bought(self, levels: np.ndarray) -> np.ndarray:
        """Intervention purchases, by product and exporter."""
        bought = np.zeros(self.price.shape)
        for instrument, level in zip(self.instruments, levels, strict=True):
            if isinstance(instrument, Floor):
                bought[instrument.product, instrument.region] = level * instrument.volume
        return bought

    def _change_tariffs(self, policy: Policy) -> None:
        parameters = self._parameters
        shock = factor(policy.shocks, "tariff", parameters.importer, parameters["product"]).values
        for duty in (self.full, self.inside):
            duty *= shock.T[:, None, :, None]
        for number, change in enumerate(policy.tariffs, 1):
            flows = change.flows.among(parameters)
            if change.both_ways:
                flows = flows | flows.swapaxes(1, 2)
            if change.change and not self.full[flows].any():
                raise InputError(f"Tariff {number} changes nothing: these flows pay no duty.")
            for duty in (self.full, self.inside):
                duty[flows] *= 1 + change.change
                if change.duty and duty is self.full:
                    duty[flows] = change.duty.parts
                duty[flows] += change.surcharge.parts

    def _change_quota(self, change: QuotaChange, product: int, flows: np.ndarray) -> None:
        at, name = (product, flows), self._name("quota", product, flows)
        if change.duty:
            self.inside[at] = change.duty.parts
        else:
            self.inside[product, flows & (self._number[product] < 0)] = 0
        volume = self._volume[at].sum() if change.volume is None else change.volume
        if change.change and not volume:
            raise InputError(f"There is no {name} to change. Give its `volume`.")
        volume = volume * (1 + change.change) + change.add
        if volume < 0:
            raise InputError(f"The {name} would be negative: {volume:.4g} thousand tonnes.")
        if not (flows & self._saving(product)).any():
            raise InputError(
                f"The {name} changes nothing: the full duty is no higher than its own."
            )
        weights = self._parameters.trade.values[at] + 1e-12
        self._number[at], self._volume[at] = (
            self._number.max() + 1,
            volume * weights / weights.sum(),
        )

    def _saving(self, product: int) -> np.ndarray:
        return per_tonne(self.full[product] - self.inside[product], self._base[product]) > 0

    def _open_quotas(self) -> Iterator[Quota]:
        """Flows that would save nothing stay outside, and leave the volume to the others."""
        for number in np.unique(self._number[self._number >= 0]):
            product = int((self._number == number).any(axis=(1, 2)).argmax())
            named = self._number[product] == number
            flows, volume = named & self._saving(product), self._volume[product, named].sum()
            if flows.any() and volume > 0:
                start = self._parameters.quota_rent.values[product, flows].min()
                yield Quota(self._name("quota", product, flows), product, flows, start, volume)

    def _subsidies(self, policy: Policy) -> Iterator[Subsidy]:
        for scheme in policy.export_subsidies:
            limits = [(scheme.max_outlay, 1000), (scheme.max_volume, scheme.amount)]
            outlay = min((most * unit for most, unit in limits if most is not None), default=np.inf)
            for product, flows in scheme.flows.by_product(self._parameters):
                name, sells = self._name("export subsidy", product, flows), flows.any(axis=1)
                lowest = self.price[product, sells].min()
                if scheme.amount >= lowest:
                    raise InputError(f"The {name} must be below the price, {lowest:.0f} EUR/t.")
                if outlay > 0:
                    full = scheme.amount * self._parameters.trade.values[product, flows].sum()
                    start = 1.0 if full <= outlay else outlay / full
                    yield Subsidy(name, product, flows, start, scheme.amount, outlay)

    def _floors(self, policy: Policy) -> Iterator[Floor]:
        parameters = self._parameters
        price, volume = parameters.floor_price.values.copy(), parameters.floor_volume.values.copy()
        made = parameters.trade.values.sum(axis=2)
        for scheme in policy.interventions:
            product = chosen(parameters["product"], [scheme.product])
            own = np.outer(product, chosen(parameters.exporter, scheme.regions)) & (made > 0)
            if not own.any():
                raise InputError(f"{listing(scheme.regions)} makes no {scheme.product} to buy up.")
            most = made[own].sum() if scheme.max_volume is None else scheme.max_volume
            price[own], volume[own] = scheme.price, most * made[own] / made[own].sum()
        for at, region in np.argwhere((price > 0) & (volume > 0)):
            home = np.diag(np.arange(len(self._regions)) == region)
            name = f"intervention for {self._products[at]} in {self._regions[region]}"
            yield Floor(name, int(at), home, 0.0, price[at, region], volume[at, region])

    def _name(self, kind: str, product: int, flows: np.ndarray) -> str:
        sellers, buyers = (listing(np.array(self._regions)[flows.any(axis=a)], 4) for a in (1, 0))
        return f"{kind} for {self._products[product]} from {sellers} to {buyers}"
