import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from headland_core.tables import Tables
from headland_database import series

CONSTANTS = Tables().constants("database")


def one(values):
    return pd.DataFrame([values], columns=range(2005, 2005 + len(values)), dtype=float)


def flagged(found):
    return list(found.columns[found.iloc[0]])


def test_a_slipped_decimal_point_is_an_outlier():
    values = one([100, 103, 99, 1020, 101, 104, 100, 98, 101])
    assert flagged(series.outliers(values, CONSTANTS)) == [2008]


def test_a_swing_that_is_usual_for_the_series_is_no_outlier():
    assert not flagged(series.outliers(one([10, 30, 9, 28, 11, 31, 10]), CONSTANTS))


def test_a_lasting_step_is_a_break_and_no_outlier():
    values = one([100, 101, 99, 100, 250, 252, 249, 251])
    assert flagged(series.breaks(values, CONSTANTS)) == [2009]
    assert not flagged(series.outliers(values, CONSTANTS))


def test_steady_growth_has_no_break():
    assert not flagged(series.breaks(one(100 * 1.3 ** np.arange(9)), CONSTANTS))


def test_the_trend_is_the_least_squares_line():
    values = [10, 13, np.nan, 14, 19, 18, np.nan, 24]
    time = np.flatnonzero(~np.isnan(values))
    line = stats.linregress(time, np.array(values)[time])
    found = series.trend(one(values))
    assert found.line[0] == pytest.approx(line.intercept + line.slope * np.arange(8))
    assert found.fit[0, 0] == pytest.approx(1 - (1 - line.rvalue**2) * 5 / 4)


def test_the_filter_minimises_distance_plus_bends():
    values = np.array([3.0, 7, 4, 9, 6, 12])
    best = optimize.minimize(
        lambda y: ((y - values) ** 2).sum() + 2.5 * (np.diff(y, 2) ** 2).sum(), values
    )
    assert series.hodrick_prescott(values[None], 2.5)[0] == pytest.approx(best.x, abs=1e-4)


def test_interpolation_agrees_with_pandas():
    random = np.random.default_rng(0)
    values = pd.DataFrame(random.uniform(size=(40, 9))).mask(random.uniform(size=(40, 9)) < 0.7)
    expected = values.interpolate(axis=1, limit_direction="both")
    pd.testing.assert_frame_equal(series.interpolated(values), expected)


def completed(values, year):
    values = one(values)
    return series.completed(values, series.breaks(values, CONSTANTS), year, CONSTANTS)[0].iloc[0]


def test_a_perfect_trend_is_carried_beyond_the_last_figure():
    assert completed([10, 12, 14, 16, 18, np.nan, np.nan], 2011)[2011] == pytest.approx(22)


def test_without_a_trend_the_last_figure_is_kept():
    assert completed([10, 14, 9, 14, 9, 11, np.nan], 2011)[2011] == pytest.approx(11)


def test_a_trend_does_not_reach_across_a_break():
    values = [100, 100, 100, 100, 300, 300, 300, 300, np.nan, np.nan]
    assert completed(values, 2014)[2014] == pytest.approx(300)
