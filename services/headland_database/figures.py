"""Figures of the base year, with where each came from."""

from dataclasses import dataclass, field

import pandas as pd

from headland_core.schemas.snapshot import ESTIMATED

KEPT_WITHIN = 0.03
"""A figure counts as observed while it stays this close to the statistic."""


@dataclass
class Figures:
    """Frames by region and item. `method` says in words how a figure was found, and `support` is
    what it was expected to be before the balances were closed."""

    value: pd.DataFrame
    origin: pd.DataFrame
    method: pd.DataFrame = field(default_factory=pd.DataFrame)
    support: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __post_init__(self) -> None:
        self.method = self.method.astype(object).reindex_like(self.value).astype(object).fillna("")
        self.support = self.support.reindex_like(self.value).astype(float).fillna(self.value)

    def fill(self, other: pd.DataFrame, origin: int, method: str = "taken from priors") -> None:
        """Take `other` where nothing is known yet."""
        other = other.reindex_like(self.value)
        taken = self.value.isna() & other.notna()
        self.origin, self.method = self.origin.mask(taken, origin), self.method.mask(taken, method)
        self.value, self.support = self.value.fillna(other), self.support.fillna(other)

    def revise(self, value: pd.DataFrame, method: str = "adjusted") -> None:
        """Replace values. One that moves by more than 3% no longer counts as observed."""
        value = value.reindex_like(self.value).fillna(self.value)
        moved = (value - self.value).abs() > KEPT_WITHIN * self.value.abs()
        self.origin = self.origin.mask(moved, self.origin.clip(lower=ESTIMATED))
        self.method = self.method.mask(moved, self.method + f", then {method}")
        self.value = value

    def _frames(self) -> tuple[pd.DataFrame, ...]:
        return self.value, self.origin, self.method, self.support

    def __getitem__(self, items: list[str] | pd.Index) -> "Figures":
        return Figures(*(frame[items] for frame in self._frames()))

    def join(self, other: "Figures") -> "Figures":
        """With the items of `other` beside its own."""
        return Figures(*(a.join(b) for a, b in zip(self._frames(), other._frames(), strict=True)))
