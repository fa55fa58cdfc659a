"""Newton's method for square systems, with a line search, reused factors and continuation."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgWarning, lu_factor, lu_solve

Function = Callable[[np.ndarray], np.ndarray]

_LONGEST_STEP = 1.0
_GOOD_CONTRACTION = 0.4
_MOST_FACTORISATIONS = 12


@dataclass
class Root:
    point: np.ndarray
    residual: np.ndarray
    found: bool


class Newton:
    """Keeps its last factorisation, which often serves the next, similar system as well."""

    def __init__(self) -> None:
        self._factors: tuple[np.ndarray, np.ndarray] | None = None

    def solve(self, residual: Function, jacobian: Function, start: np.ndarray, tol: float) -> Root:
        """Solve residual(x) = 0. If plain steps stall, remove the first residual bit by bit."""
        first = residual(start)
        point, done, stride = start, 0.0, 1.0
        while stride > 1 / 64:
            goal = min(done + stride, 1.0)
            enough = tol if goal == 1 else 1e-4
            root = self._descend(residual, jacobian, point, (1 - goal) * first, enough)
            if root.found and goal == 1:
                return root
            if root.found:
                point, done, stride = root.point, goal, stride * 1.5
            else:
                stride = (goal - done) / 3
        return Root(point, residual(point), False)

    def _descend(
        self, residual: Function, jacobian: Function, x: np.ndarray, offset: np.ndarray, tol: float
    ) -> Root:
        gap = residual(x) - offset
        factorisations = 0
        while not np.abs(gap).max(initial=0) <= tol:
            fresh = self._factors is None or len(self._factors[1]) != len(x)
            if fresh:
                factorisations += 1
                if factorisations > _MOST_FACTORISATIONS:
                    return Root(x, gap, False)
                with warnings.catch_warnings(action="ignore", category=LinAlgWarning):
                    self._factors = lu_factor(jacobian(x), overwrite_a=True, check_finite=False)
            step = -lu_solve(self._factors, gap, check_finite=False)
            step /= max(1.0, np.abs(step).max() / _LONGEST_STEP)
            before = np.linalg.norm(gap)
            for length in 0.5 ** np.arange(12 if fresh else 1):
                with np.errstate(all="ignore"):
                    trial = residual(x + length * step) - offset
                if np.linalg.norm(trial) < (1 - 1e-4 * length) * before:
                    x, gap = x + length * step, trial
                    break
            else:
                if fresh:
                    self._factors = None
                    return Root(x, gap, False)
            if np.linalg.norm(gap) > _GOOD_CONTRACTION * before:
                self._factors = None
        return Root(x, gap, True)
