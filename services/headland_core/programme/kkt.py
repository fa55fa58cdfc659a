"""The optimality conditions of a programme as one sparse, quasi-definite linear system."""

import numpy as np
import qdldl
from scipy import sparse

from headland_core.programme.compiler import gatherer
from headland_core.programme.scaling import Scaled

_REGULARISATION = 1e-8


class Kkt:
    """All regions and active sets share one pattern, so it is ordered and analysed once.

    Variables at a bound and slack constraints keep their place, as a row of the identity.
    """

    def __init__(self, scaled: Scaled) -> None:
        self._scaled = scaled
        hessian, matrix = scaled.hessian, scaled.matrix
        variables = hessian.shape[0]
        size = variables + matrix.shape[0]
        self._upper = hessian.rows <= hessian.columns
        rows = np.concatenate([hessian.rows[self._upper], matrix.columns, np.arange(size)])
        columns = np.concatenate(
            [hessian.columns[self._upper], variables + matrix.rows, np.arange(size)]
        )
        cells, place = np.unique(columns * size + rows, return_inverse=True)
        self._rows, self._columns = rows[:-size], columns[:-size]
        self._assemble = gatherer(place, len(cells))
        self._sign = np.where(np.arange(size) < variables, 1.0, -1.0)
        starts = np.searchsorted(cells // size, np.arange(size + 1))
        identity = np.concatenate([np.zeros(len(self._rows)), self._sign]) @ self._assemble
        self._matrix = sparse.csc_matrix((identity, cells % size, starts), shape=(size, size))
        self._factors = qdldl.Solver(self._matrix, upper=True)

    def values(self, hessian: np.ndarray, regions: np.ndarray, moving: np.ndarray) -> np.ndarray:
        """Each region's matrix. `moving` marks its free variables, then its binding constraints."""
        entries = np.hstack([hessian[:, self._upper], self._scaled.matrix.values[regions]])
        entries *= moving[:, self._rows] & moving[:, self._columns]
        diagonal = np.where(moving, _REGULARISATION, 1.0) * self._sign
        return np.ascontiguousarray(np.hstack([entries, diagonal]) @ self._assemble)

    def factorise(self, values: np.ndarray) -> None:
        self._matrix.data = values
        self._factors.update(self._matrix, upper=True)

    def solve(self, right: np.ndarray) -> np.ndarray:
        return self._factors.solve(right)

    def refined(self, solution: np.ndarray, moving: np.ndarray) -> np.ndarray:
        """The solution without the error of the regularisation, to first order."""
        return solution + self.solve(_REGULARISATION * self._sign * moving * solution)
