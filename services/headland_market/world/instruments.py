"""Instruments that switch on and off with the market.

Each has a level between 0 and 1 and a pressure that pushes the level up. In equilibrium the level
is 0 under negative pressure, 1 under positive pressure, and in between only under none.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class Pressure(NamedTuple):
    value: float
    by_level: float = 0.0
    by_tonnes: float = 0.0
    by_log_price: float = 0.0


@dataclass(frozen=True)
class Instrument:
    name: str
    product: int
    flows: np.ndarray
    """The flows it applies to, by exporter and importer."""
    start: float

    @property
    def region(self) -> int:
        """The exporter whose price it watches."""
        return int(self.flows.any(axis=1).argmax())

    def pressure(self, level: float, tonnes: float, price: float) -> Pressure:
        raise NotImplementedError


@dataclass(frozen=True)
class Quota(Instrument):
    """The level is the rent on the last tonne, as a share of the duty that the quota saves."""

    volume: float

    def pressure(self, level: float, tonnes: float, price: float) -> Pressure:
        total = tonnes + self.volume
        return Pressure(2 * (tonnes - self.volume) / total, by_tonnes=4 * self.volume / total**2)


@dataclass(frozen=True)
class Subsidy(Instrument):
    """The level is the share of the amount per tonne that the limit leaves room for."""

    amount: float
    outlay: float
    """The limit, in 1000 EUR."""

    def pressure(self, level: float, tonnes: float, price: float) -> Pressure:
        spent = self.amount / self.outlay
        total = 1 + spent * max(level, 0.0) * tonnes
        slope = -4 * spent / total**2 * (level >= 0)
        return Pressure(4 / total - 2, by_level=slope * tonnes, by_tonnes=slope * level)


@dataclass(frozen=True)
class Floor(Instrument):
    """The level is the share of the most that may be bought."""

    price: float
    volume: float

    def pressure(self, level: float, tonnes: float, price: float) -> Pressure:
        return Pressure(float(np.log(self.price / price)), by_log_price=-1.0)
