"""What theory demands of any programme, on seeded draws."""

import numpy as np
import pytest
from pytest import approx

SEEDS = range(3)
LIMITS = {
    "set_aside": lambda tight: f"{20 * tight}%",
    "landscape_features": lambda tight: f"{20 * tight}%",
    "organic_share": lambda tight: f"{35 * tight}%",
    "grassland_floor": lambda tight: f"{90 + 15 * tight}%",
    "milk_quota": lambda tight: f"{110 - 40 * tight}%",
    "sugar_quota": lambda tight: f"{120 - 60 * tight}%",
    "entitlements": lambda tight: f"{105 - 20 * tight}%",
    "stocking_density": lambda tight: 3 - 2.2 * tight,
    "manure_n": lambda tight: 200 - 140 * tight,
    "n_surplus": lambda tight: 150 - 100 * tight,
}


def drawn_signals(model, random):
    signals = model.pricing.baseline()
    return signals.copy(data=np.tile(random.uniform(0.7, 1.4, signals.shape[1]), (len(signals), 1)))


@pytest.fixture(scope="module")
def regulated(bench):
    ceiling = {"items": "beef", "rate": 100, "ceiling": 500}
    limits = {name: value(0.5) for name, value in LIMITS.items()}
    return bench.model(carbon_price=50, coupled_premiums=ceiling, **limits)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_net_output_falls_when_its_own_price_rises(regulated, seed):
    random = np.random.default_rng(seed)
    prices = regulated.pricing.prices(drawn_signals(regulated, random))
    before = regulated.solver.solve(prices).netputs
    for netput in random.choice(np.flatnonzero(prices.all(axis=0)), 6, replace=False):
        dearer = prices.copy()
        dearer[:, netput] *= random.uniform(1.01, 1.5)
        rise = (regulated.solver.solve(dearer).netputs - before)[:, netput]
        assert (rise >= -1e-8 * np.abs(before[:, netput])).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_slopes_equal_finite_differences(regulated, seed):
    random = np.random.default_rng(seed)
    signals = drawn_signals(regulated, random)
    step = 1e-6 * (drawn_signals(regulated, random) - 1)
    curves = regulated.curves(signals)
    change = regulated.curves(signals + step).quantity - regulated.curves(signals - step).quantity
    expected = 2 * (curves.slope * step.rename(signal="cause")).sum("cause")
    assert (abs(change - expected) <= 1e-10 * curves["size"] + 1e-4 * abs(expected) + 1e-12).all()


def test_an_answer_does_not_depend_on_the_questions_before_it(regulated):
    random = np.random.default_rng(7)
    signals = drawn_signals(regulated, random)
    answers = []
    for _ in range(2):
        regulated.curves(drawn_signals(regulated, random))
        answers.append(regulated.curves(signals).quantity.values)
    assert answers[0] == approx(answers[1], rel=1e-7, abs=1e-6)


def test_a_tighter_constraint_never_raises_the_objective(bench):
    random = np.random.default_rng(11)
    tightness = dict(zip(LIMITS, random.uniform(0, 0.5, len(LIMITS)), strict=True))

    def surplus():
        return bench(**{name: LIMITS[name](tight) for name, tight in tightness.items()}).surplus

    path = [bench().surplus, surplus()]
    for names in random.permutation(list(LIMITS)).reshape(-1, 2):
        for name in names:
            tightness[name] += random.uniform(0.2, 0.5)
        path.append(surplus())
    steps = np.diff(path, axis=0)
    assert (steps <= 1e-6).all()
    assert (steps.min(axis=1) < -0.1).all()
