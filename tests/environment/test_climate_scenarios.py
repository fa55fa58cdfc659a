"""Whole runs on the starter model, and the keys that ask for them."""

import numpy as np
import pytest
from figures import change, pair
from pytest import approx

from headland.scenario import load_scenario
from headland.scenario.instruments import instruments
from headland.scenario.policies import policies
from headland_core.errors import InputError

SOIL_SOURCES = ("mineral", "organic", "grazing", "residues", "organic_soils")


def test_cap_20_meets_its_cap_and_a_tax_at_its_price_does_the_same(solve):
    capped = solve("cap-20")
    assert change(capped, "ghg") == approx(-0.2, abs=1e-6)
    assert pair(capped, "emission_trading")[1] == approx(0, abs=0.1)
    taxed = solve({"carbon_price": pair(capped, "cap_price")[1]})
    for node, name in (("farms", "level"), ("farms", "uptake"), ("markets", "producer_price")):
        one, other = (run.tree["scenario"][node][name] for run in (capped, taxed))
        np.testing.assert_allclose(one, other, rtol=1e-5, atol=1e-5)


def test_the_carbon_price_is_paid_on_what_the_inventory_reports(solve):
    run = solve("carbon-100")
    assert pair(run, "carbon_payments")[1] == approx(100 * pair(run, "ghg")[1] / 1000, rel=1e-6)


def test_the_parts_add_up_to_their_totals(solve):
    run = solve("carbon-100")

    def added(prefix, *parts):
        return sum(pair(run, prefix + part)[1] for part in parts)

    baseline, scenario = pair(run, "ghg")
    assert added("ghg_", "ch4", "n2o", "co2") == approx(scenario)
    assert added("n2o_", *SOIL_SOURCES, "deposition", "leaching") == approx(added("n2o_", "soils"))
    assert 265 * added("n2o_", "soils", "manure") == approx(added("ghg_", "n2o"))
    assert added("abatement_", "technology", "production", "mix") == approx(baseline - scenario)
    assert all(added("abatement_", cause) > 0 for cause in ("technology", "production", "mix"))
    assert pair(run, "leakage", region="WORLD")[1] == approx(run.info["leakage"])
    assert pair(run, "leakage", "BEEF", "BR")[1] > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "option", "activity"),
    [
        ("vaccination", "vaccination", "DCOW"),
        ("nitrate", "nitrate", "DCOW"),
        ("linseed", "linseed", "DCOW"),
        ("feed-efficiency", "feed_efficiency", "BULF"),
    ],
)
def test_a_subsidy_brings_its_option_and_cuts_enteric_methane(solve, name, option, activity):
    run = solve(name)
    baseline, scenario = pair(run, f"share_{option}", activity)
    assert baseline == 0 < scenario <= 1 + 1e-9
    assert change(run, "ch4_enteric") < 0
    assert pair(run, "mitigation_subsidy")[1] == approx(1.2 * pair(run, "mitigation_cost")[1])


@pytest.mark.slow
def test_the_method_counts_both_columns_and_new_systems_only_the_scenario(solve):
    systems = [{"regions": "DK", "items": "pigs", "shares": {"digester": "100%"}}]
    keys = {"gwp": "ar4", "enteric_method": "net_energy", "manure": {"systems": systems}}
    run, usual = solve(keys | {"market": "off"}), solve("carbon-100")
    assert run.info["gwp"] == "AR4"
    methane = sum(pair(run, f"ch4_{name}")[0] for name in ("enteric", "manure", "rice"))
    assert pair(run, "ghg_ch4")[0] == approx(25 * methane)
    assert pair(run, "ch4_enteric")[0] != approx(pair(usual, "ch4_enteric")[0], rel=1e-3)
    assert pair(run, "ch4_manure", "PIGF", "DK")[0] == approx(
        pair(usual, "ch4_manure", "PIGF", "DK")[0]
    )
    assert change(run, "ch4_manure", "PIGF", "DK") < -0.7
    assert change(run, "ch4_manure", "PIGF", "DE") == approx(0, abs=1e-3)


@pytest.mark.slow
def test_with_manure_off_farms_stay_as_they_are_and_no_manure_is_counted(solve):
    run = solve({"manure": "off", "market": "off"})
    for variable in ("n_excretion", "ch4_manure", "n2o_manure", "n2o_grazing"):
        assert pair(run, variable) == (0, 0)
    assert change(run, "mineral_n") == approx(0, abs=1e-6)
    assert "n_surplus" not in set(run.table.variable)


def test_a_price_covers_the_gases_categories_and_regions_named(starter):
    prices = [{"price": 50, "sources": "3.b, co2", "regions": "DK"}]
    policy = instruments(load_scenario({"carbon_prices": prices}), starter)
    sources = ["ch4_manure", "n2o_manure_direct", "n2o_manure_indirect", "co2_liming", "co2_urea"]
    assert policy["carbon_prices"] == [{"regions": ["DK"], "items": sources, "value": 50}]
    assert [rule["regions"] for rule in policy["mitigation_options"]] == [["DK"]]


def test_options_are_open_only_under_an_instrument(starter):
    def opened(keys):
        rules = instruments(load_scenario(keys), starter)["mitigation_options"]
        return [option for rule in rules for option in rule["items"]]

    assert opened({}) == opened({"carbon_price": 100, "mitigation_options": "none"}) == []
    assert opened("nitrate") == ["nitrate"]
    assert len(opened("cap-20")) == 11


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"gwp": "AR3"}, "gwp cannot be"),
        ({"mitigation_options": "vacination"}, "Did you mean 'vaccination'"),
        ({"mitigation_subsidies": [{"options": "nitrate", "rate": 120}]}, "per cent sign"),
        ({"carbon_prices": [{"price": 5, "sources": "nh3"}]}, "no greenhouse gas or source"),
        ({"emission_caps": [{"regions": "FR"}]}, "either a change or a limit"),
        ({"emission_caps": [{"change": "-20%", "regions": "BR"}]}, "emission_caps.0: BR has no"),
        ({"manure": {"systems": [{"shares": {"digestor": "5%"}}]}}, "Did you mean 'digester'"),
        ({"manure": {"systems": [{"shares": {"lagoon": "60%", "other": "60%"}}]}}, "100%"),
        ({"manure": {"excretion": [{"change": "-5%", "items": "SWHE"}]}}, "not among the animals"),
        ({"manure": {"accounting": "off", "excretion": [{"change": "1%"}]}}, "cannot be changed"),
    ],
)
def test_a_wrong_key_is_refused_by_name(starter, keys, message):
    def resolve():
        scenario = load_scenario(keys)
        return policies(scenario, starter), instruments(scenario, starter)

    with pytest.raises(InputError, match=message):
        resolve()
