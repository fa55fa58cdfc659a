"""Keeps linear behaviour from going negative under large shocks."""

import numpy as np

_KNEE = 0.2


def floored(relative: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A quantity relative to its anchor, and its slope: unchanged above a fifth, and then a
    hyperbola that joins smoothly and never reaches zero."""
    low = _KNEE / (2 * _KNEE - np.minimum(relative, _KNEE))
    return np.where(relative >= _KNEE, relative, _KNEE * low), low**2
