"""Finds a fixed point x = g(x) in few evaluations of g, for any vector of comparable numbers.

Plain steps are kept while they converge fast. Otherwise Anderson's method mixes the last few
points. If the residual grows, the memory is dropped and steps are shortened until it falls again.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

_MEMORY = 4
_FAST = 0.3
"""Plain steps that leave at most this share of the residual are not worth improving."""
_SHORTEST_STEP = 1 / 16
_MOST_REACH = 10.0
"""The longest accelerated step, in plain steps."""


@dataclass
class Accelerator:
    damping: float = 1.0
    points: list[np.ndarray] = field(default_factory=list)
    residuals: list[np.ndarray] = field(default_factory=list)
    method: str = "plain"
    """How the latest step was made: plain, anderson or damped."""

    def saved(self) -> dict[str, Any]:
        """As JSON can hold it."""
        memory = {name: np.array(getattr(self, name)).tolist() for name in ("points", "residuals")}
        return {"damping": self.damping, "method": self.method, **memory}

    @classmethod
    def restored(cls, saved: dict[str, Any]) -> "Accelerator":
        if not saved:
            return cls()
        points, residuals = (list(np.array(saved[name])) for name in ("points", "residuals"))
        return cls(saved["damping"], points, residuals, saved["method"])

    def next(self, point: np.ndarray, image: np.ndarray) -> np.ndarray:
        """The point to try after learning that g(point) = image."""
        residual = (image - point).ravel()
        size = np.linalg.norm(residual)
        before = np.linalg.norm(self.residuals[-1]) if self.residuals else np.inf
        if size > before:
            self.damping = max(self.damping / 2, _SHORTEST_STEP)
            # The last two points bracket what went wrong; older ones lie beyond some kink.
            self._forget(0 if self.method == "anderson" else 1)
        else:
            self.damping = min(1.0, 2 * self.damping)
            self._forget(0 if size <= _FAST * before else _MEMORY)
        self.points.append(point.ravel())
        self.residuals.append(residual)
        step = self._anderson()
        if step is None:
            self.method, step = "plain" if self.damping == 1 else "damped", self.damping * residual
        else:
            self.method = "anderson"
        return point + step.reshape(point.shape)

    def _forget(self, keep: int) -> None:
        first = max(len(self.points) - keep, 0)
        self.points, self.residuals = self.points[first:], self.residuals[first:]

    def _anderson(self) -> np.ndarray | None:
        """The step from the mix of remembered points whose mixed residual is least."""
        if len(self.points) < 2:
            return None
        moves, changes = (np.diff(past, axis=0).T for past in (self.points, self.residuals))
        residual = self.residuals[-1]
        weights = np.linalg.lstsq(changes, residual, rcond=1e-6)[0]
        step = self.damping * (residual - changes @ weights) - moves @ weights
        longest = _MOST_REACH * np.linalg.norm(residual)
        return step if 0 < np.linalg.norm(step) <= longest else None
