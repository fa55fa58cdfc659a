"""The area beside a supply or demand curve."""

from collections.abc import Callable

import numpy as np

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def along_path(quantities: Callable[[np.ndarray], np.ndarray], index: np.ndarray) -> np.ndarray:
    """The integral of each quantity over its price index, as all indices go from 1 to `index`.

    With symmetric slopes the sum does not depend on the path, and is the change in profit.
    """
    points = [quantities(1 + (node + 1) / 2 * (index - 1)) for node in _NODES]
    return np.tensordot(_WEIGHTS / 2, points, axes=1) * (index - 1)
