import csv
import json
import statistics

import pytest
from figures import pair

from headland import HeadlandError, InputError, SolveError
from headland.scenario import load_scenario
from headland.steps import Steps
from headland.sweeps import Sweep
from headland.sweeps.design import Design
from headland.sweeps.job import SweepJob, run_sweep


def grid(*vary):
    return Design.of(vary, (), None, 0).values


def drawn(*sample, draws=5, seed=1):
    return [member["x"] for member in Design.of((), sample, draws, seed).values]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0, 50,100", ["0", "50", "100"]),
        ("0:200:100,500", ["0", "100", "200", "500"]),
        ("0.1:0.3:0.1", ["0.1", "0.2", "0.3"]),
        ("0:-10%:-5%", ["0%", "-5%", "-10%"]),
        ("[FR,DE],[NO]", ["[FR,DE]", "[NO]"]),
        ("global,off", ["global", "off"]),
    ],
)
def test_an_axis_is_a_list_or_a_range_with_both_ends(text, values):
    assert [member["x"] for member in grid(f"x={text}")] == values


def test_a_grid_has_every_combination():
    assert ["".join(m.values()) for m in grid("a=1,2", "b=x,y")] == ["1x", "1y", "2x", "2y"]


@pytest.mark.parametrize(
    ("vary", "sample", "draws", "named"),
    [
        ([], [], None, "Say what to sweep"),
        (["x"], [], None, "KEY=VALUES"),
        (["x=1,,2"], [], None, "empty value"),
        (["x=1,1"], [], None, "twice"),
        (["x=0:10"], [], None, "FIRST:LAST:STEP"),
        (["x=0:10:3"], [], None, "do not lead"),
        (["x=0:10:0"], [], None, "do not lead"),
        (["x=1:10%:1"], [], None, "per cent"),
        (["x=0:1e99:1"], [], None, "more than 999"),
        (["x=1:40:1", "y=1:40:1"], [], None, "1600 members"),
        (["x=1"], ["x=uniform(0,1)"], None, "swept twice"),
        (["x=1"], [], 5, "needs a --sample"),
        ([], ["x=uniform(0,1)"], 0, "0 members"),
        ([], ["x=unifrom(0,1)"], None, "Did you mean 'uniform'"),
        ([], ["x=uniform(1,0)"], None, "rising order"),
        ([], ["x=normal(1)"], None, "mean, deviation"),
        ([], ["x=normal(1,nan)"], None, "not a number"),
    ],
)
def test_a_wrong_design_is_refused(vary, sample, draws, named):
    with pytest.raises(InputError, match=named):
        Design.of(vary, sample, draws, 0)


def test_a_seed_fixes_the_sample_whatever_else_is_drawn():
    first = drawn("x=uniform(0,1)")
    assert drawn("y=normal(0,1)", "x=uniform(0,1)", draws=9)[:5] == first
    assert drawn("x=uniform(0,1)", seed=2) != first


@pytest.mark.parametrize(
    ("text", "mean", "deviation"),
    [
        ("uniform(50,150)", 100, 100 / 12**0.5),
        ("normal(-5%,2%)", -5, 2),
        ("triangular(0,0,90)", 30, 90 / 18**0.5),
        ("triangular(0,30,60)", 30, 60 / 24**0.5),
    ],
)
def test_a_sample_has_the_moments_of_its_distribution(text, mean, deviation):
    sample = [float(value.rstrip("%")) for value in drawn(f"x={text}", draws=999)]
    assert statistics.mean(sample) == pytest.approx(mean, abs=3 * deviation / 999**0.5)
    assert statistics.stdev(sample) == pytest.approx(deviation, rel=0.07)


def test_a_wrong_member_stops_the_sweep_before_any_is_solved(starter, tmp_path):
    design = Design.of(["carbon_price=50,-50"], (), None, 0)
    with pytest.raises(InputError, match=r"Member 2 \(carbon_price=-50\)"):
        SweepJob.of(load_scenario("carbon-100"), design, starter, tmp_path / "out", False)
    assert not any(tmp_path.iterdir())


@pytest.fixture(scope="module")
def swept(services, starter, tmp_path_factory):
    """Solves a sweep whose members with one iteration cannot converge."""
    out = tmp_path_factory.mktemp("sweeps") / "curve"
    vary = ["carbon_price=100", "solver.max_iterations=1,40", "description==1+1"]

    def run(resume):
        scenario = load_scenario({"name": "<script>alert(1)</script>"})
        job = SweepJob.of(scenario, Design.of(vary, (), None, 0), starter, out, resume)
        return run_sweep(job, services, Steps())

    run(False)
    return out, run


def test_one_failed_member_does_not_lose_the_others(swept, solve):
    sweep = Sweep(swept[0])
    before, after = pair(solve("carbon-100"), "ghg")
    assert sweep.summary.status.tolist() == ["failed", "done"]
    assert "Not converged" in sweep.summary.error[0]
    assert sweep.summary["Abatement [Mt CO2e]"].isna()[0]
    assert sweep.summary["Abatement [Mt CO2e]"][1] == pytest.approx((before - after) / 1000)
    total = sweep.table.query("variable == 'ghg' and item == 'TOTAL'")
    assert total[["member", "carbon_price"]].values.tolist() == [["002", 100]]
    assert total.scenario.item() == pytest.approx(after)
    assert isinstance(sweep.failure(), SolveError) and "1 of 2" in str(sweep.failure())
    assert "failed and is left out" in sweep.report.read_text(encoding="utf-8")


def test_users_text_stays_text_in_the_combined_files(swept):
    for name in ("summary.csv", "results.csv"):
        with (swept[0] / name).open(encoding="utf-8-sig") as file:
            assert {row["description"] for row in csv.DictReader(file)} == {"'=1+1"}
    assert "<script>alert" not in (swept[0] / "report.html").read_text(encoding="utf-8")


def test_a_resumed_sweep_keeps_its_finished_members(swept):
    out, run = swept
    manifest = out / "002" / "run.json"
    written = manifest.stat().st_mtime_ns
    assert len(run(True).runs) == 1
    assert manifest.stat().st_mtime_ns == written


def test_a_finished_member_of_another_question_is_not_kept(swept, starter):
    vary = ["carbon_price=99", "solver.max_iterations=1,40", "description==1+1"]
    scenario = load_scenario({"name": "<script>alert(1)</script>"})
    job = SweepJob.of(scenario, Design.of(vary, (), None, 0), starter, swept[0], True)
    assert not any(member.finished() for member in job.members())


def test_a_changed_summary_is_reported(swept, tmp_path):
    (tmp_path / "sweep.json").write_text(json.dumps(Sweep(swept[0]).info))
    (tmp_path / "summary.csv").write_text("member\n001\n")
    with pytest.raises(HeadlandError, match="damaged"):
        _ = Sweep(tmp_path).summary
