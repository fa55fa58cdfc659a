"""The main job, on the starter model and on the real statistics."""

import json

import numpy as np
import pytest
import xarray as xr
from figures import change, pair

from headland.results.checks import check_run


@pytest.fixture(params=["starter", pytest.param("regional", marks=pytest.mark.real_data)])
def model(request):
    return request.getfixturevalue(request.param)


def largest_gap(run, variables):
    table = run.table[run.table.variable.isin(variables)]
    return np.abs((table.scenario - table.baseline) / table.baseline.abs().clip(lower=1e-6)).max()


def test_a_carbon_price_cuts_emissions_hits_beef_hardest_and_leaks(solve, model):
    run = solve("carbon-100", model)
    assert run.info["converged"]
    assert max(run.info["max_price_change"], run.info["max_level_change"]) <= 1e-6
    assert change(run, "ghg") < -0.01
    assert change(run, "production", "BEEF") < min(change(run, "production", "POUM"), 0)
    assert change(run, "producer_price", "BEEF") > 0
    assert 0 < run.info["leakage"] < 1
    assert all(finding.holds for finding in check_run(run))


def test_leakage_is_the_gap_between_the_world_s_cut_and_the_eu_s(solve):
    run = solve("carbon-100")
    eu, world = (np.subtract(*pair(run, "ghg", region=region)) for region in ("EU27", "WORLD"))
    assert run.info["leakage"] == pytest.approx(1 - world / eu, abs=1e-6)


def test_the_baseline_reproduces_itself(solve, model):
    run = solve("baseline", model)
    assert largest_gap(run, ["level", "producer_price", "production"]) < 1e-6
    assert run.info["leakage"] is None


@pytest.mark.parametrize("offset", ["10%", "-10%"])
def test_the_baseline_is_found_from_prices_that_are_off(solve, model, offset):
    run = solve({"solver": {"start_prices": offset}}, model)
    assert run.info["history"][0]["max_price_change"] > 0.05
    assert largest_gap(run, ["level", "producer_price", "production"]) < 1e-6


def test_the_regional_model_covers_the_eu_and_the_world(regional):
    baseline = regional.baseline
    regions = list(baseline.region.values)
    assert len(regions) >= 200
    assert len({region[:2] for region in regions}) == 27
    assert {len(region) for region in regions if region.startswith("DE")} == {3}
    inside = set(baseline.country_trade_region.sel(country=baseline.member.values).values)
    assert baseline.sizes["exporter"] >= 44
    assert baseline.sizes["exporter"] - len(inside) >= 40


def test_regions_add_up_to_countries_and_countries_to_the_eu(solve, regional):
    table = solve("carbon-100", regional).table
    for variable, item in (("level", "UAAR"), ("production", "BEEF"), ("ghg", "TOTAL")):
        rows = table[(table.variable == variable) & (table["item"] == item)]
        value = rows.set_index("region").scenario
        french = [code for code in regional.baseline.region.values if code.startswith("FR")]
        assert value.reindex(french).sum() == pytest.approx(value["FR"])
        assert value.reindex(regional.baseline.member.values).sum() == pytest.approx(value["EU27"])


@pytest.mark.parametrize("region", ["EU27", "BR", "WORLD"])
def test_the_table_s_market_balances_close(solve, region):
    run = solve("carbon-100")
    made, bought, sold, used = (
        np.array(pair(run, variable, "BEEF", region))
        for variable in ("production", "imports", "exports", "domestic_use")
    )
    assert made + bought - sold == pytest.approx(used)


def test_a_run_folder_holds_what_users_rely_on(solve):
    folder = solve("carbon-100").path
    info = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    keys = "converged iterations max_price_change supply_regions trade_regions leakage timings"
    assert {*keys.split(), "versions", "scenario", "inputs"} <= set(info)
    assert info["timings"]["total"] > 0
    lines = (folder / "results.csv").read_text().splitlines()
    assert lines[0] == "region,item,variable,unit,baseline,scenario"
    variables = "level herd production imports exports domestic_use producer_price income mineral_n"
    variables += " n_excretion n_surplus ch4_enteric ch4_manure n2o_manure n2o_soils nh3 ghg"
    assert set(variables.split()) <= {line.split(",")[2] for line in lines}
    assert xr.open_datatree(folder / "results.zarr")["scenario/farms/level"].sum() > 0
    assert "EUR of 2030" in (folder / "report.html").read_text(encoding="utf-8")


def test_with_the_market_off_prices_stay_and_young_animals_still_clear(solve):
    run = solve({"carbon_price": 100, "market": "off"})
    assert change(run, "producer_price", "BEEF") == pytest.approx(0, abs=1e-12)
    assert abs(change(run, "producer_price", "YCAM")) > 1e-3
    assert change(run, "production", "BEEF") < change(solve("carbon-100"), "production", "BEEF")
    assert run.info["leakage"] is None
