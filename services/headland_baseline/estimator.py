"""Constrained trends: least squares around the trends and supports (steps 2 and 3 of CAPTRD).

    min  sum_j size_j ((x_j / trend_j - 1) / spread_j)^2
       + sum_k weight_k / (1 - weight_k) ((q_k(x) - target_k) / error_k)^2

subject to the bounds. `error_k` is the standard error that the first sum implies for the quantity
q_k, so a support on its own closes the share `weight_k` of its gap to the trend.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import piqp
from scipy import sparse

from headland_baseline.ledger import Ledger, Quantity
from headland_core.errors import SolveError

_MOST_ITERATIONS = 200
_TOLERANCE = 1e-7
_GREATEST_WEIGHT = 1 - 1e-6


@dataclass(frozen=True)
class Support:
    """A figure that the projection should come near, as a multiple of the base year."""

    source: str
    label: str
    quantity: Quantity
    target: float
    weight: float


@dataclass(frozen=True)
class Bound:
    """A range that a quantity must keep to, as multiples of the base year."""

    quantity: Quantity
    lowest: float
    highest: float


def settle(
    ledger: Ledger, kinds: Collection[str], supports: Sequence[Support], bounds: Sequence[Bound]
) -> None:
    """Moves the series of the given kinds, by Gauss-Newton steps. The others stay as they are."""
    problem = _Problem(ledger, kinds, supports, bounds)
    if not len(problem.free):
        return
    share, before = 1.0, np.inf
    for _ in range(_MOST_ITERATIONS):
        step = problem.solution(ledger.values) - ledger.values[problem.free]
        length = np.abs(step / problem.trend).max()
        share = max(share / 2, 0.05) if length > 0.9 * before else min(1.0, share * 1.2)
        ledger.values[problem.free] += share * step
        if length < _TOLERANCE:
            return
        before = length
    raise SolveError(problem.failure("did not settle", ledger.values))


class _Problem:
    """The unknowns are each free series' distance from its trend, in standard errors."""

    def __init__(
        self,
        ledger: Ledger,
        kinds: Collection[str],
        supports: Sequence[Support],
        bounds: Sequence[Bound],
    ) -> None:
        self.supports, self.bounds = supports, bounds
        self.quantities = [row.quantity for row in supports] + [row.quantity for row in bounds]
        slopes = self._slopes(ledger.values)
        series = ledger.series
        movable = series.kind.isin(kinds) & (series["size"] > 0)
        self.free = np.intersect1d(slopes.indices, np.flatnonzero(movable))
        series = series.iloc[self.free]
        self.trend = ledger.values[self.free]
        size = (series["size"] / series["size"].mean()).to_numpy()
        self.error = self.trend * series.spread.to_numpy() / np.sqrt(size.clip(1e-9))
        self.lowest, self.highest = series.lowest.to_numpy(), series.highest.to_numpy()
        errors = np.sqrt(slopes[:, self.free].power(2) @ self.error**2)
        self.row_error = np.where(errors > 0, errors, 1.0)

    def _slopes(self, values: np.ndarray) -> sparse.csr_array:
        shape = len(self.quantities), len(values)
        if not self.quantities:
            return sparse.csr_array(shape)
        series, slopes = zip(*(each.slopes(values) for each in self.quantities), strict=True)
        rows = np.repeat(np.arange(len(series)), [len(each) for each in series])
        return sparse.csr_array((np.concatenate(slopes), (rows, np.concatenate(series))), shape)

    def solution(self, values: np.ndarray) -> np.ndarray:
        """The free series that solve the problem as linearised at `values`."""
        count, soft = len(self.free), len(self.supports)
        slopes = self._slopes(values)[:, self.free]
        changes = np.array([quantity.change(values) for quantity in self.quantities])
        at_trend = changes + slopes @ (self.trend - values[self.free])
        rows = sparse.diags_array(1 / self.row_error) @ slopes @ sparse.diags_array(self.error)

        def distance(wanted: list[float], part: slice) -> np.ndarray:
            return (np.array(wanted) - at_trend[part]) / self.row_error[part]

        weights = np.minimum([support.weight for support in self.supports], _GREATEST_WEIGHT)
        misses = sparse.diags_array(np.sqrt((1 - weights) / weights))
        hard, no_limit = slice(soft, None), np.full(soft, np.inf)
        solver = piqp.SparseSolver()
        solver.settings.eps_abs, solver.settings.eps_rel = 1e-10, 1e-11
        solver.setup(
            sparse.csc_matrix(sparse.eye_array(count + soft)),
            np.zeros(count + soft),
            sparse.csc_matrix(sparse.hstack([rows[:soft], misses])),
            distance([support.target for support in self.supports], slice(soft)),
            sparse.csc_matrix(
                sparse.hstack([rows[hard], sparse.csr_array((len(self.bounds), soft))])
            ),
            distance([bound.lowest for bound in self.bounds], hard),
            distance([bound.highest for bound in self.bounds], hard),
            np.concatenate([(self.lowest - self.trend) / self.error, -no_limit]),
            np.concatenate([(self.highest - self.trend) / self.error, no_limit]),
        )
        if solver.solve() != piqp.PIQP_SOLVED:
            raise SolveError(self.failure("found no solution within its bounds", values))
        return (self.trend + self.error * solver.result.x[:count]).clip(self.lowest, self.highest)

    def failure(self, what: str, values: np.ndarray) -> str:
        worst = max(
            self.supports,
            key=lambda row: row.weight * abs(row.quantity.change(values) - row.target),
            default=None,
        )
        hint = f" Furthest from its target is {worst.label} ({worst.source})." if worst else ""
        return f"The projection {what}.{hint}"
