"""Equation 1.1 on a total T with the parts A and B."""

import numpy as np
import pytest
from database.toy_statistics import series, statistics, steady
from scipy import optimize

from headland_core.errors import SolveError
from headland_database.estimation import estimate, sums
from headland_database.supports import Supports


def supports_of(*rows):
    found = statistics(*rows)
    return Supports.of(found, "level", ["FR"], ["A", "B", "T"]), found.constants


def solve(supports, constants):
    return estimate(supports, sums(["FR"], {"T": ["A", "B"]}), constants)


def of_2014(fitted):
    return list(fitted.value.xs(2014, level="year"))


def test_consistent_figures_stay():
    assert of_2014(solve(*supports_of(steady("FR", A=30, B=70, T=100)))) == pytest.approx(
        [30, 70, 100]
    )


def test_an_imbalance_is_shared_in_proportion_to_the_variances():
    fitted = solve(*supports_of(steady("FR", A=30, B=70, T=101)))
    variance = np.array([30, 70, -101]) * np.array([30, 70, 101])
    assert of_2014(fitted) == pytest.approx([30, 70, 101] + variance / abs(variance).sum())
    assert fitted.widened.empty


def test_a_gap_takes_most_of_what_the_published_figures_leave():
    rows = steady("FR", A=30) + series("FR", "B", [70] * 4 + [None] + [70] * 2, 2010)
    rows += series("FR", "T", [100] * 4 + [110] + [100] * 2, 2010)
    a, b, total = of_2014(solve(*supports_of(rows)))
    assert (a, total) == pytest.approx((30, 110), rel=0.025)
    assert b > 77.5


def test_the_solution_is_that_of_an_independent_solver():
    supports, constants = supports_of(
        series("FR", "A", [28, 31, 30, 34, None, None, 35], 2010),
        series("FR", "B", [71, 69, 72, 68, 70, 66, None], 2010),
        series("FR", "T", [100, 99, 103, 101, 145, 104, 106], 2010),
    )
    supports.cells["band"] = np.inf
    supports.cells.loc[("FR", "A", 2014), "high"] = 45.0
    cells = {name: supports.cells[name].to_numpy().reshape(3, 5) for name in supports.cells}

    def objective(parts):
        y = np.vstack([parts.reshape(2, 5), parts.reshape(2, 5).sum(axis=0)])
        distance = np.where(cells["given"], 10, 1) * ((y - cells["value"]) / cells["error"]) ** 2
        bends = 10 * (np.diff(y, 2) / cells["spread"][:, 1:-1]) ** 2
        beyond = np.fmax(y / cells["high"] - 1, 0) ** 2 + np.fmax(1 - y / cells["low"], 0) ** 2
        return distance.sum() + bends.sum() + constants["soft_weight"] * beyond.sum()

    best = optimize.minimize(objective, cells["value"][:2].ravel(), method="Powell", tol=1e-13)
    assert best.x[2] > cells["high"][0, 2]
    assert solve(supports, constants).value.to_numpy()[:10] == pytest.approx(best.x, rel=1e-4)


def test_hard_bounds_spread_what_would_fall_on_one_figure():
    # Without bounds, T would fall by 2.9%.
    a, b, total = of_2014(solve(*supports_of(steady("FR", A=50, B=50, T=104.5))))
    assert total == pytest.approx(104.5 * 0.975)
    assert a == pytest.approx(b)


def test_hard_bounds_that_cannot_hold_are_doubled_and_logged():
    fitted = solve(*supports_of(steady("FR", A=30, B=70, T=110)))
    assert fitted.widened.to_dict() == {("FR", "T", 2014): pytest.approx(0.1)}
    assert "FR T 2014 to 10%" in fitted.notes("crops")[0].text
    assert of_2014(fitted)[:2] <= [30 * 1.025, 70 * 1.025]


def test_the_bound_that_gives_way_is_that_of_the_erratic_series():
    collapsed = series("FR", "T", [100, 100, 100, 100, 8], 2010)
    fitted = solve(*supports_of(steady("FR", A=30, B=70), collapsed))
    assert list(fitted.widened.index) == [("FR", "T", 2014)]
    assert of_2014(fitted) == pytest.approx([30, 70, 100], rel=0.026)


def test_fixed_figures_that_contradict_each_other_are_named():
    supports, constants = supports_of(steady("FR", A=30, B=70, T=110))
    supports.cells["error"] = 0.0
    with pytest.raises(SolveError, match="FR T"):
        solve(supports, constants)
