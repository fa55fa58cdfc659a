import numpy as np
import pytest
import xarray as xr
from scipy import optimize

from headland_baseline.estimator import Bound, Support, settle
from headland_baseline.ledger import Ledger
from headland_baseline.outlooks import Series
from headland_baseline.regions import break_down
from headland_baseline.supports import target_of
from headland_baseline.trends import Span, given_path

COUNTRIES, CROPS = ["FR", "AT"], ["SWHE", "BARL"]
AREA = xr.DataArray([[500.0, 300.0], [30.0, 70.0]], {"member": COUNTRIES, "activity": CROPS})
YIELD = AREA.copy(data=[[7.0, 6.0], [5.0, 4.0]])


@pytest.fixture
def ledger():
    """Two countries with two crops. From 2010 to 2020 areas stay and yields rise by a tenth."""
    ledger = Ledger(Span((2010,), 2020, 2050))
    flat = xr.ones_like(ledger.span.elapsed, dtype=float)
    area = ledger.add_series("area", given_path(flat), AREA)
    yields = ledger.add_series("yield", given_path(1 + ledger.span.elapsed / 100), AREA, 0.5, 1.3)
    ledger.add_terms("level", AREA, area)
    ledger.add_terms("main_output", AREA * YIELD, area, yields)
    for variable in ("level", "main_output"):
        ledger.add_names(variable, {crop: {crop: 1.0} for crop in CROPS})
    return ledger


def reached(ledger, variable, countries, crops):
    return ledger.quantity(variable, countries, crops).change(ledger.values)


def support(ledger, variable, countries, crops, target, weight=1.0):
    return Support("test", variable, ledger.quantity(variable, countries, crops), target, weight)


def test_a_support_closes_the_share_of_the_gap_that_its_weight_says(ledger):
    settle(ledger, ["area"], [support(ledger, "level", ["FR"], ["SWHE"], 1.2, 0.25)], [])
    assert reached(ledger, "level", ["FR"], ["SWHE"]) == pytest.approx(1.05)


def test_a_figure_for_the_union_moves_large_and_small_countries_alike(ledger):
    settle(ledger, ["area"], [support(ledger, "level", COUNTRIES, ["SWHE"], 1.2)], [])
    for country in COUNTRIES:
        assert reached(ledger, "level", [country], ["SWHE"]) == pytest.approx(1.2, rel=1e-5)


def test_one_crop_grows_at_the_cost_of_another_when_land_is_bounded(ledger):
    land = Bound(ledger.quantity("level", ["FR"], CROPS), 1, 1)
    settle(ledger, ["area"], [support(ledger, "level", ["FR"], ["SWHE"], 1.2)], [land])
    assert 300 * reached(ledger, "level", ["FR"], ["BARL"]) == pytest.approx(200, rel=1e-5)


def test_a_technical_bound_outranks_an_expert(ledger):
    settle(ledger, ["yield"], [support(ledger, "yield", ["AT"], ["BARL"], 2.0)], [])
    assert reached(ledger, "yield", ["AT"], ["BARL"]) == pytest.approx(1.3)


def test_an_expert_can_end_a_crop(ledger):
    settle(ledger, ["area"], [support(ledger, "level", ["AT"], ["BARL"], 0.0)], [])
    assert reached(ledger, "level", ["AT"], ["BARL"]) == pytest.approx(1e-3, rel=1e-3)


def test_output_is_split_between_area_and_yield_as_a_nonlinear_solver_splits_it(ledger):
    area, output = AREA.values.ravel(), (AREA * YIELD).values.ravel()
    trend, size = np.repeat([1.0, 1.1], 4), np.tile(area, 2) / area.mean()
    best = optimize.minimize(
        lambda x: size @ (x / trend - 1) ** 2,
        trend,
        method="SLSQP",
        bounds=[(0, None)] * 4 + [(0.5, 1.3)] * 4,
        constraints=[
            {"type": "eq", "fun": lambda x: output @ (x[:4] * x[4:]) / output.sum() - 1.3},
            {"type": "ineq", "fun": lambda x: 1.02 - area[:2] @ x[:2] / area[:2].sum()},
        ],
        tol=1e-14,
    )
    land = Bound(ledger.quantity("level", ["FR"], CROPS), 0.9, 1.02)
    wanted = support(ledger, "main_output", COUNTRIES, CROPS, 1.3)
    settle(ledger, ["area", "yield"], [wanted], [land])
    assert best.success
    assert ledger.values[1:] == pytest.approx(best.x, abs=1e-5)


@pytest.mark.parametrize(
    ("scale", "values", "target"),
    [
        ("absolute", {2020: 8.4}, 1.2),
        ("absolute", {2015: 7.7, 2025: 9.1}, 1.2),
        ("change", {2015: 1.05 * 1.2}, 1.1 * 1.2),
        ("change", {2030: 1.2 * 1.2}, 1.1 * 1.1),
        ("index", {2005: 40, 2015: 60, 2020: 75}, 1.5),
        ("index", {2015: 100, 2020: 120}, 1.05 * 1.2),
        ("index", {2000: 100, 2010: 120}, None),
        ("index", {2030: 100, 2040: 120}, None),
    ],
)
def test_an_outlook_is_carried_to_the_target_year_along_the_trend(ledger, scale, values, target):
    series = Series("wheat", "yield", ["FR"], ["SWHE"], "expert", scale, values)
    wheat = ledger.quantity("yield", ["FR"], ["SWHE"])
    assert target_of(series, wheat, ledger) == pytest.approx(target)


def test_regions_add_up_to_their_country_and_keep_their_farmland():
    before = xr.DataArray([[90.0, 10.0], [10.0, 90.0]])
    national, crops = xr.DataArray([[130.0, 70.0]]), np.array([True, True])
    after = break_down(before, np.ones((2, 2)), national, np.ones((2, 1)), crops, 1.0).values
    assert after.sum(axis=0) == pytest.approx([130, 70])
    assert after.sum(axis=1) == pytest.approx([100, 100])
    # Biproportional scaling keeps the cross ratio.
    assert after[0, 0] * after[1, 1] / (after[0, 1] * after[1, 0]) == pytest.approx(81)
