"""Figures of the base year, with where each came from."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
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
        method, support = (self._cells(frame) for frame in (self.method, self.support))
        self.method = self._like(np.where(pd.isna(method), "", method.astype(object)))
        self.support = self._like(np.where(pd.isna(support), self.value, support).astype(float))

    def _cells(self, frame: pd.DataFrame) -> np.ndarray:
        return frame.reindex(index=self.value.index, columns=self.value.columns).to_numpy()

    def _like(self, cells: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(cells, self.value.index, self.value.columns, dtype=cells.dtype)

    def _where(self, chosen: np.ndarray, new: Any, old: pd.DataFrame) -> pd.DataFrame:
        return self._like(np.where(chosen, new, self._cells(old)))

    def fill(self, other: pd.DataFrame, origin: int, method: str = "taken from priors") -> None:
        """Take `other` where nothing is known yet."""
        new = self._cells(other).astype(float)
        taken = self.value.isna().to_numpy() & ~np.isnan(new)
        self.origin = self._where(taken, origin, self.origin)
        self.method = self._where(taken, method, self.method)
        self.support = self._where(taken, new, self.support)
        self.value = self._where(taken, new, self.value)

    def revise(self, value: pd.DataFrame, method: str = "adjusted") -> None:
        """Replace values. One that moves by more than 3% no longer counts as observed."""
        new, old = self._cells(value).astype(float), self.value.to_numpy()
        moved = np.abs(new - old) > KEPT_WITHIN * np.abs(old)
        self.origin = self._where(moved, self._cells(self.origin).clip(ESTIMATED), self.origin)
        self.method = self._where(moved, self._cells(self.method) + f", then {method}", self.method)
        self.value = self._where(~np.isnan(new), new, self.value)

    def _frames(self) -> tuple[pd.DataFrame, ...]:
        return self.value, self.origin, self.method, self.support

    def __getitem__(self, items: list[str] | pd.Index) -> "Figures":
        return Figures(*(frame[items] for frame in self._frames()))

    def join(self, other: "Figures") -> "Figures":
        """With the items of `other` beside its own."""
        return Figures(*(a.join(b) for a, b in zip(self._frames(), other._frames(), strict=True)))
