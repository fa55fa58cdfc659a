"""Newton's method and the accelerator, on problems with known answers."""

import json

import numpy as np
import pytest

from headland_core.acceleration import Accelerator
from headland_core.newton import Newton, bounded


def settle(mapping, start, most):
    accelerator, point = Accelerator(), np.array(start, float)
    for _ in range(most):
        if np.abs(mapping(point) - point).max() < 1e-9:
            return point
        point = accelerator.next(point, mapping(point))
        accelerator = Accelerator.restored(json.loads(json.dumps(accelerator.saved())))
    raise AssertionError(f"still at {point}")


@pytest.mark.parametrize("slopes", [(0.8, 0.5, -0.7), (-3, -1.5, 0.2)], ids=["slow", "explosive"])
def test_a_cobweb_settles_in_a_few_steps(slopes):
    slopes = np.array(slopes)
    assert settle(lambda x: 1 + slopes * x, [0, 0, 0], 25) == pytest.approx(1 / (1 - slopes))


def test_fast_steps_are_left_alone():
    accelerator, point = Accelerator(), np.array([1.5])
    for _ in range(4):
        image = (point + 2 / point) / 2
        point = accelerator.next(point, image)
        assert point == pytest.approx(image, rel=1e-15)


def test_a_cycle_across_a_kink_is_broken():
    # Newton's method on a function that is steep only near its root, 0.2, jumps between 1 and -1.
    def newton(x):
        return np.where(np.abs(x - 0.2) < 0.1, 0.2, -np.sign(x - 0.2))

    assert settle(newton, [1.0], 15) == pytest.approx(0.2)


def test_newton_finds_a_root_from_where_full_steps_diverge():
    root = Newton().solve(
        np.arctan, lambda x: np.diag(1 / (1 + x**2)), np.array([8.0, -3.0]), 1e-12
    )
    assert root.found
    assert root.point == pytest.approx(0, abs=1e-12)


def test_newton_admits_that_there_is_no_root():
    assert not Newton().solve(lambda x: 1 + x**2, lambda x: np.diag(2 * x), np.ones(1), 1e-9).found


def test_a_bounded_share_rests_only_at_a_bound_or_under_no_pressure():
    share, pressure = np.meshgrid([0, 0.4, 1], [-2, 0, 2])
    rests = np.abs(bounded(share, pressure)[0]) < 1e-15
    assert rests.tolist() == [[True, False, False], [True, True, True], [False, False, True]]
