"""Things that clear across supply regions, as the signal `pool:<name>`."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Pool:
    """Prices the netput of its name. The market finds a signal, not below zero, at which the
    excess of all regions is zero, or positive with a signal of zero.

    The arrays run over the regions, and every shard must offer the same pools.
    """

    name: str
    allowance: np.ndarray
    """Each region's part of what may be used."""
    size: np.ndarray
    """Each region's part of the turnover that a gap is judged by."""
    reference: float = 1.0
    """The netput's price at a signal of one."""

    def price(self, signal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The netput's price, and its derivative."""
        return self.reference * signal, np.full_like(signal, self.reference)

    def excess(
        self, netput: np.ndarray, signal: np.ndarray
    ) -> tuple[np.ndarray, float, np.ndarray]:
        """The excess supply, and its derivatives by the netput and by the signal."""
        return self.allowance + netput, 1.0, np.zeros_like(signal)


class Ceiling(Pool):
    """The netput is the premiums claimed, and the share `1 / (1 + signal)` of them is paid."""

    def price(self, signal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return 1 / (1 + signal), -1 / (1 + signal) ** 2

    def excess(
        self, netput: np.ndarray, signal: np.ndarray
    ) -> tuple[np.ndarray, float, np.ndarray]:
        return self.allowance * (1 + signal) - netput, -1.0, self.allowance
