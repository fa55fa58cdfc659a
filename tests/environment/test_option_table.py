"""The table of mitigation options, and the arrays made from it."""

import pytest
from pytest import approx

from headland_core.errors import InputError
from headland_core.tables import Tables
from headland_emissions.option_table import TABLE, option_rows

ADDITIVE = {"activities": "dairy", "source": "ch4_enteric", "cut": 0.3, "cost": 60, "per": "head"}


def with_row(**cells):
    row = {"option": "bovaer"} | ADDITIVE | cells
    lines = [row, map(str, row.values())]
    return Tables({TABLE: "\n".join(map(",".join, lines))})


def of(factors, option, activity="DCOW"):
    return factors.sel(region="FR", activity=activity, option=option)


def test_vaccination_costs_14_9_euros_a_cow_in_2030_and_follows_the_process(factors, snapshot):
    assert of(factors, "vaccination").option_cost_per_level == approx(10.6 * 1.019**18)
    assert round(float(of(factors, "vaccination").option_cost_per_level), 1) == 14.9
    days = snapshot.days.sel(region="FR", animal="HEIR").item()
    heifer = of(factors, "vaccination", "HEIR").option_cost_per_level
    assert heifer == approx(14.875 * days / 365, rel=1e-4)


def test_nitrate_is_for_housed_cows_in_milk_and_half_of_the_housed_bulls(factors):
    assert of(factors, "nitrate").option_cut == approx(0.15)
    assert of(factors, "nitrate").option_room == approx(10 / 12 * (1 - 0.26), rel=1e-4)
    assert of(factors, "nitrate", "BULF").option_room == approx(0.5 * (1 - 0.48))
    assert of(factors, "nitrate", "SCOW").option_room == 0


def test_linseed_cuts_5_per_cent_for_each_per_cent_of_fat_up_to_5(factors):
    linseed = of(factors, "linseed")
    assert 0.015 < linseed.option_additive_fat < 0.03
    assert linseed.option_cut == approx(5 * linseed.option_additive_fat.item())


def test_a_combination_multiplies_what_remains_and_adds_the_costs(factors):
    nitrate, linseed, both = (of(factors, o) for o in ("nitrate", "linseed", "nitrate_linseed"))
    assert 1 - both.option_cut == approx(0.85 * (1 - linseed.option_cut.item()))
    costs = nitrate.option_cost_per_feed + linseed.option_cost_per_feed
    assert both.option_cost_per_feed == approx(costs.item())
    assert both.option_room == nitrate.option_room


def test_an_option_that_the_baseline_has_needs_no_entry_subsidy(factors):
    digestion = factors.sel(activity="PIGF", option="anaerobic_digestion", region=["NL", "RO"])
    assert digestion.option_adopted.values == approx([0.03, 0])
    assert digestion.option_entry.values == approx([0, 0.2])
    assert digestion.option_full.values == approx([0.8, 1.2])


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"activities": "DCOWS"}, "Did you mean 'DCOW'"),
        ({"activities": "SWHE"}, "no animal or group of crops"),
        ({"activities": "dairy cereals"}, "rows of their own"),
        ({"source": "ch4_entric"}, "Did you mean 'ch4_enteric'"),
        ({"source": ""}, "a cut needs a source"),
        ({"cut": 30}, "cut must lie between 0 and 1"),
        ({"most": 50}, "most must lie between 0 and 1"),
        ({"cost": ""}, "cost must be above zero"),
        ({"per": "hectare"}, "per cannot be 'hectare' for animals"),
        ({"fertiliser": 0.1}, "fertiliser does not apply to animals"),
        ({"parts": "nitrate seaweed"}, "'seaweed' is no single option"),
        ({"option": "3-NOP"}, "small letters"),
    ],
)
def test_a_wrong_row_is_refused_with_its_fault(snapshot, cells, message):
    with pytest.raises(InputError, match=message):
        option_rows(snapshot, with_row(**cells))
