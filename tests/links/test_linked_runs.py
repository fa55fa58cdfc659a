"""Headland itself, linked to partners and driven by one."""

import re
from pathlib import Path

import pytest
from figures import change, pair
from linking import model, reached, served

from headland import InputError
from headland.links import server
from headland.links.own import OwnPartner
from headland.links.variables import PartnerError
from headland.partner import Guard, Variable
from headland.results.checks import check_run
from headland.results.stored import Run
from headland.running import RunJob, run_scenario
from headland.scenario import load_scenario
from headland.steps import Steps

ROOT = Path(__file__).parents[2]


@pytest.mark.slow
def test_the_documented_command_couples_both_examples(command, tmp_path):
    documented = re.search(
        r"headland (run examples/\S+ .*)", (ROOT / "docs/coupling.md").read_text()
    )
    words = [ROOT / word if "/" in word else word for word in documented[1].split()]
    done = command(*words)
    assert done.returncode == 0, done.stderr

    run = Run(tmp_path / "runs" / "linked")
    assert run.info["links"]["rounds"] <= 15
    last = {
        n.attrs["wire"]: n.to_dataset().isel(round=-1) for n in run.tree["links"].children.values()
    }
    biomass = last["energy.biomass_demand -> headland.energy_crop_demand"].sent
    assert pair(run, "production", "NECR")[1] == pytest.approx(float(biomass.sum()), rel=1e-4)
    assert biomass.sum() > 10_000
    land = last["forest.available_land -> headland.available_land"].sent
    assert float(run.tree["scenario/farms/potential_land"].sum()) == pytest.approx(
        float(land.sum()), rel=1e-4
    )
    assert run.info["links"]["land_use_co2"] < 0
    assert all(finding.holds for finding in check_run(run))
    assert "energy.biomass_demand" in run.report.read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_run_whose_partner_failed_resumes_and_meets_its_demand_curve(services, starter, tmp_path):
    rounds = []

    def demand(inputs):
        rounds.append(float(inputs["price"]))
        return {"demand": float("nan") if len(rounds) == 3 else 900 - 60 * rounds[-1]}

    def run(address, resume):
        wires = [
            {"from": "headland.biomass_price", "to": "energy.price"},
            {"from": "energy.demand", "to": "headland.energy_crop_demand"},
        ]
        keys = {
            "market": "off",
            "links": {"partners": {"energy": {"address": address}}, "wires": wires},
        }
        job = RunJob.of(load_scenario(keys), starter, tmp_path / "out", resume)
        return run_scenario(job, services, Steps())

    partner = model(demand, [Variable("price", "EUR_2030/GJ")], [Variable("demand", "PJ")])
    with (
        served(partner) as address,
        pytest.raises(PartnerError, match=r"round 3.*'energy'.*'demand' as NaN"),
    ):
        run(address, False)
    assert not (tmp_path / "out").exists()
    with served(partner) as address:
        result = run(address, True)
    assert (
        rounds[3] == pytest.approx(rounds[2]) and result.info["links"]["rounds"] == len(rounds) - 1
    )
    harvest = pair(result, "production", "NECR")[1] * 18 / 1000
    assert harvest == pytest.approx(900 - 60 * rounds[-1], rel=2e-4)
    assert not (tmp_path / "out.unfinished").exists()


def test_an_outside_model_drives_headland_and_gets_a_plain_run_s_figures(services, starter, solve):
    own = OwnPartner(load_scenario("baseline"), starter, services, Steps())
    own.wanted -= {"biomass_slope"}
    running = server.start(own, Guard(), 0, None, partial=True)
    try:
        with reached(address=f"127.0.0.1:{running.port}") as headland:
            price = headland.description.find("input", "carbon_price")
            answer = headland.solve({"carbon_price": price.array(100)}, 1, lambda *_: None)
            with pytest.raises(PartnerError, match=r"INVALID_ARGUMENT.*carbon_price"):
                headland.solve({"carbon_price": price.array(-5)}, 2, lambda *_: None)
    finally:
        running.stop()
    plain = solve("carbon-100")
    assert float(answer["ghg"].sum()) == pytest.approx(pair(plain, "ghg")[1], rel=1e-5)
    cows = answer["herds"].sel(region="FR", item="dairy cows")
    assert float(cows) == pytest.approx(pair(plain, "herd", "DCOW", "FR")[1], rel=1e-5)
    assert ((answer["biomass_price"] > 20) & (answer["biomass_price"] < 400)).all()


def test_every_input_of_headland_reaches_the_results(services, starter, solve):
    own = OwnPartner(load_scenario("baseline"), starter, services, Steps())

    def given(name, value, **labels):
        array = own.description.find("input", name).array(1).sel(labels)
        return {name: array.copy(data=array.values * value)}

    inputs = (
        given("energy_crop_area", 1500, region=["DK"])
        | given("biofuel_demand", 5000, region=["FR"], item=["BIOD"])
        | given("second_generation_share", 0.1, item=["BIOE"])
        | given("ethanol_feedstocks", 1, item=["cereals"])
        | given("new_forest", 500, region=["HU"])
        | given("income", 1.1, region=["RO"])
        | given("food_demand", 0.8, region=["IT"], item=["meat"])
        | given("input_price", 1.5, region=["ES"], item=["N"])
    )
    own.wanted = {"land_flag"}
    flags = own.solve(inputs, 1, lambda *_: None)["land_flag"]
    assert flags.sel(region="DK") == 1 and flags.sel(region="FR") == 0

    run = solve(own.outcome.scenario.model_dump(mode="json"))
    assert pair(run, "level", "NECR", "DK")[1] == pytest.approx(1500)
    assert pair(run, "domestic_use", "BIOD", "FR")[1] == pytest.approx(5000, rel=0.1)
    assert change(run, "level", "UAAR", "HU") < -0.02
    assert change(run, "food_use", "BEEF", "RO") > 0.02
    assert change(run, "food_use", "BEEF", "IT") < -0.15
    assert change(run, "mineral_n", region="ES") < -0.005
    assert change(run, "processing_use", "SUGB") < 0


def test_a_wire_to_an_unknown_input_is_refused_before_any_solve(services, starter, tmp_path):
    partner = model(pytest.fail, [], [Variable("demand", "PJ")])
    with served(partner) as address:
        wires = [{"from": "energy.demand", "to": "headland.energy_crop_demnd"}]
        scenario = load_scenario(
            {"links": {"partners": {"energy": {"address": address}}, "wires": wires}}
        )
        with pytest.raises(InputError, match="Did you mean 'energy_crop_demand'"):
            run_scenario(RunJob.of(scenario, starter, tmp_path / "out", False), services, Steps())
    assert not any(tmp_path.iterdir())
