"""The constrained least squares of equation 1.1 (methodology, annex 3).

    min   sum  w_data ((y - data) / error)^2  +  w_gap ((y - support) / error)^2
        + sum  w_bend ((y[t+1] - 2 y[t] + y[t-1]) / spread)^2
        + sum  w_soft (distance beyond a soft bound / that bound)^2
    s.t.  identities, y >= 0, and hard bounds around the data

The unknowns are the deviations from the first support of each figure, in units of its error.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import piqp
from scipy import optimize, sparse

from headland_core.arrays import ratio
from headland_core.errors import SolveError, listing
from headland_core.notes import Note
from headland_database.series import Constants
from headland_database.supports import Supports

Label = tuple[str, str]
"""A region and an item."""
Identity = tuple[Label, list[Label]]
"""A total and its parts."""


@dataclass
class Estimate:
    value: pd.Series
    """By region, item and year."""
    widened: pd.Series
    """The hard bounds that had to be relaxed, as a share of the figure."""

    def notes(self, topic: str) -> list[Note]:
        cases = (f"{' '.join(map(str, at))} to {band:.0%}" for at, band in self.widened.items())
        text = (
            f"The statistics contradict each other, so bounds were widened: {listing(cases, 60)}."
        )
        return [Note(topic, text)] if len(self.widened) else []


def sums(regions: Iterable[str], totals: Mapping[str, list[str]]) -> list[Identity]:
    """In each region, each total is the sum of its parts."""
    return [
        ((region, total), [(region, part) for part in parts])
        for region in regions
        for total, parts in totals.items()
    ]


def estimate(supports: Supports, identities: list[Identity], constants: Constants) -> Estimate:
    problem = _Problem(supports.cells, identities, constants)
    band = problem.first.band.to_numpy()
    value = problem.solve(np.full_like(band, np.inf))
    if (np.abs(value - problem.start) > band + 1e-9).any():
        band = problem.feasible_bands(band)
        value = problem.solve(band)
    index, widened = problem.first.index, band > problem.first.band.to_numpy()
    share = band[widened] / problem.start[widened]
    return Estimate(pd.Series(value, index), pd.Series(share, index[widened]))


class _Problem:
    def __init__(
        self, cells: pd.DataFrame, identities: list[Identity], constants: Constants
    ) -> None:
        self.constants, self.first = constants, cells[~cells.index.duplicated()]
        self.start, self.unit = self.first.value.to_numpy(), self.first.error.to_numpy()
        self.years = len(self.first.index.unique("year"))
        self.scale = sparse.diags(self.unit)
        balances = self._balances(identities)
        largest = abs(balances @ self.scale).max(axis=1).toarray().ravel()
        stuck = (largest == 0) & (np.abs(balances @ self.start) > 1e-6)
        if stuck.any():
            names = {" ".join(identities[row // self.years][0]) for row in np.flatnonzero(stuck)}
            raise SolveError(f"Fixed figures do not add up to {listing(sorted(names))}.")
        balances = (sparse.diags(ratio(np.ones_like(largest), largest)) @ balances)[largest > 0]
        self.balances, self.imbalance = balances @ self.scale, -balances @ self.start
        terms, targets = zip(self._distances(cells), self._bends(), strict=True)
        self.terms = sparse.vstack(terms) @ self.scale
        self.targets = np.concatenate(targets) - sparse.vstack(terms) @ self.start

    def _balances(self, identities: list[Identity]) -> sparse.csr_matrix:
        labels = self.first.index.droplevel("year")[:: self.years]
        position = {label: number for number, label in enumerate(labels)}
        entries = [
            (sign, row, position[label])
            for row, (total, parts) in enumerate(identities)
            for sign, label in ((-1.0, total), *((1.0, part) for part in parts))
        ]
        signs, rows, columns = zip(*entries, strict=True)
        matrix = sparse.coo_matrix((signs, (rows, columns)), (len(identities), len(labels)))
        return sparse.kron(matrix, sparse.eye(self.years), format="csr")

    def _distances(self, cells: pd.DataFrame) -> tuple[sparse.spmatrix, np.ndarray]:
        """A term for each support, so that several sources pull at one figure."""
        weight = np.where(cells.given, self.constants["data_weight"], self.constants["gap_weight"])
        root = ratio(np.sqrt(weight), cells.error.to_numpy())
        figure = sparse.eye(len(self.first), format="csr")[
            self.first.index.get_indexer(cells.index)
        ]
        return sparse.diags(root) @ figure, root * cells.value.to_numpy()

    def _bends(self) -> tuple[sparse.spmatrix, np.ndarray]:
        spread = self.first.spread.to_numpy().reshape(-1, self.years)[:, 1:-1]
        root = np.sqrt(self.constants["bend_weight"]) / spread.ravel()
        bends = sparse.kron(sparse.eye(len(spread)), np.diff(np.eye(self.years), 2, axis=0))
        return bends.multiply(root[:, None]).tocsr(), np.zeros(len(root))

    def _in_units(self, deviation: np.ndarray, fixed: float) -> np.ndarray:
        return np.divide(deviation, self.unit, np.full_like(self.unit, fixed), where=self.unit > 0)

    def _soft_bounds(self) -> tuple[sparse.spmatrix, np.ndarray]:
        """Rows of `matrix z - excess <= limit`, each relative to its bound."""
        rows, limits = [], []
        for sign, bound in ((-1, self.first.low.to_numpy()), (1, self.first.high.to_numpy())):
            at = np.flatnonzero((bound > 0) & (self.unit > 0))
            rows.append(self.scale.tocsr()[at].multiply(sign / bound[at, None]))
            limits.append(sign * (1 - self.start[at] / bound[at]))
        return sparse.vstack(rows), np.concatenate(limits)

    def solve(self, band: np.ndarray) -> np.ndarray:
        soft, limits = self._soft_bounds()
        excess, unbounded = sparse.eye(len(limits)), np.full(len(limits), np.inf)
        curvature = self.terms.T @ self.terms + sparse.diags(1.0 * (self.unit == 0))
        solver = piqp.SparseSolver()
        solver.settings.eps_abs, solver.settings.eps_rel = 1e-8, 1e-10
        solver.setup(
            sparse.block_diag([curvature, self.constants["soft_weight"] * excess], format="csc"),
            np.concatenate([-self.terms.T @ self.targets, np.zeros(len(limits))]),
            sparse.hstack(
                [self.balances, sparse.csr_matrix((len(self.imbalance), len(limits)))], format="csc"
            ),
            self.imbalance,
            sparse.hstack([soft, -excess], format="csc"),
            -unbounded,
            limits,
            np.concatenate([self._in_units(-np.minimum(band, self.start), -np.inf), -unbounded]),
            np.concatenate([self._in_units(band, np.inf), unbounded]),
        )
        if (status := solver.solve()) != piqp.PIQP_SOLVED:
            raise SolveError(f"The statistics could not be reconciled: {status.name}.")
        return (self.start + self.unit * solver.result.x[: len(self.start)]).clip(0)

    def feasible_bands(self, band: np.ndarray) -> np.ndarray:
        """Doubles the bounds that stand in the way of the identities, as often as it takes.
        Widening is cheapest for figures whose series stray far from their trend."""
        at = np.flatnonzero(np.isfinite(band) & (self.unit > 0))
        moves = self.scale.tocsr()[at].multiply(1 / band[at, None])
        widening = -sparse.eye(len(at))
        lowest = np.concatenate([self._in_units(-self.start, 0.0), np.zeros(len(at))])
        spread = self.first.spread.to_numpy()[at]
        spread = np.where(np.isinf(spread), self.constants["gap_error"] * self.start[at], spread)
        found = optimize.linprog(
            np.concatenate([np.zeros(len(band)), band[at] / spread]),
            A_ub=sparse.bmat([[moves, widening], [-moves, widening]]),
            b_ub=np.full(2 * len(at), 0.999),
            A_eq=sparse.hstack([self.balances, sparse.csr_matrix((len(self.imbalance), len(at)))]),
            b_eq=self.imbalance,
            bounds=np.column_stack([lowest, np.full(len(lowest), np.inf)]),
        )
        if not found.success:
            raise SolveError(f"The statistics could not be reconciled: {found.message}")
        wider = band.copy()
        wider[at] *= 2 ** np.ceil(np.log2(1 + found.x[len(band) :].round(7)))
        return wider
