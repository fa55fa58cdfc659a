import pytest
from database.toy_statistics import series, statistics

from headland_core.schemas.snapshot import ESTIMATED, OBSERVED


def wheat(found, year=2014):
    figures = found.around("level", year, ["FR"], ["SWHE"])
    return figures.value.iloc[0, 0], figures.origin.iloc[0, 0]


def test_the_best_ranked_source_wins():
    found = statistics(series("FR", "SWHE", [90], 2014, rank=30), series("FR", "SWHE", [100], 2014))
    assert wheat(found) == (100, OBSERVED)


def test_a_lesser_source_fills_a_gap_at_its_usual_ratio():
    found = statistics(
        series("FR", "SWHE", [100, 110], 2012), series("FR", "SWHE", [80, 88, 96], 2012, rank=30)
    )
    assert wheat(found) == (pytest.approx(120), ESTIMATED)


def test_the_users_figure_wins_and_leaves_other_years_alone():
    found = statistics(
        series("FR", "SWHE", [100] * 7, 2010), series("FR", "SWHE", [900], 2013, rank=0)
    )
    assert wheat(found, 2013) == (900, OBSERVED)
    assert wheat(found) == (100, OBSERVED)


SPIKE = [100, 101, 99, 100, 1000, 101, 100]


def test_an_outlier_is_set_aside():
    found = statistics(series("FR", "SWHE", SPIKE, 2010))
    assert wheat(found) == (100, ESTIMATED)
    assert found.overlay("level").outliers.loc[("FR", "SWHE"), 2014] == 1000


def test_a_last_figure_is_an_outlier_only_if_a_second_source_contradicts_it():
    ending = series("FR", "SWHE", SPIKE[:5], 2010)
    assert wheat(statistics(ending)) == (1000, OBSERVED)
    witness = series("FR", "SWHE", [100] * 5, 2010, rank=30)
    assert wheat(statistics(ending, witness)) == (100, ESTIMATED)


def test_a_spike_that_a_second_source_confirms_is_kept():
    found = statistics(
        series("FR", "SWHE", SPIKE, 2010), series("FR", "SWHE", SPIKE, 2010, rank=30)
    )
    assert wheat(found) == (1000, OBSERVED)


def test_several_base_years_give_their_mean():
    found = statistics(series("FR", "SWHE", [90, 100, 125], 2013), years=(2013, 2014, 2015))
    assert wheat(found) == (105, OBSERVED)


def test_a_flow_missing_in_a_base_year_counts_as_zero_in_the_mean():
    flows = [("exports", "FR", "DZ", "WHEA", 2013, 30, 30, 0)]
    flows += [("exports", "FR", "MA", "WHEA", year, 9, 30, 0) for year in (2013, 2014, 2015)]
    trade = statistics(flows, years=(2013, 2014, 2015)).trade
    assert dict(zip(trade.partner, trade.value, strict=True)) == {"DZ": 10, "MA": 9}
