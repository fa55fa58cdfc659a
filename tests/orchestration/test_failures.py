"""Bad input, infeasible and unconverged runs, and resuming."""

import json
import shutil

import pytest
from figures import pair

from headland import InputError, SolveError
from headland.folders import checksums
from headland.model import Model
from headland.running import RunJob, run_scenario
from headland.scenario import load_scenario
from headland.steps import Steps


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["run", "carbon100"], "'carbon-100'"),
        (["run", "--model", "nowhere"], "nowhere"),
        (["run", "--set", "carbon=1"], "'carbon'"),
        (["build", "nowhere", "--out", "m"], "nowhere"),
        (["build", "--year", "1999", "--out", "m"], "1999"),
        (["check", "."], "no Headland run"),
        (["serve", "suply"], "'supply'"),
    ],
)
def test_bad_input_gives_status_2_and_one_message(command, tmp_path, arguments, named):
    done = command(*arguments)
    assert done.returncode == 2
    assert len(done.stderr.splitlines()) == 1 and named in done.stderr
    assert not any(tmp_path.iterdir())


def test_an_infeasible_run_gives_status_3_says_where_and_keeps_the_earlier_result(
    command, solve, starter, tmp_path
):
    earlier = shutil.copytree(solve("carbon-100").path, tmp_path / "out")
    before = checksums(earlier)
    shock = "shocks=[{what: land, items: [arable], regions: [DK], change: -100%}]"
    done = command("run", "--direct", "--model", starter.path, "--out", "out", "--set", shock)
    assert done.returncode == 3
    assert all(part in done.stderr for part in ("infeasible in DK", "arable", "1000 ha"))
    assert "Traceback" not in done.stderr and not done.stdout
    assert checksums(earlier) == before


def test_an_unconverged_run_leaves_no_result_and_can_be_resumed(services, starter, solve, tmp_path):
    def run(*settings, resume=False):
        job = RunJob.of(load_scenario("carbon-100", settings), starter, tmp_path / "out", resume)
        return run_scenario(job, services, Steps())

    with pytest.raises(SolveError, match=r"Not converged after 2 iterations: .* still change"):
        run("solver.max_iterations=2")
    assert not (tmp_path / "out").exists()
    left = json.loads((tmp_path / "out.unfinished" / "unfinished.json").read_text())
    assert not left["converged"] and len(left["history"]) == 2

    with pytest.raises(InputError, match="another scenario"):
        run("carbon_price=50", resume=True)
    resumed = run(resume=True)
    assert resumed.info["history"][:2] == left["history"]
    assert pair(resumed, "ghg") == pytest.approx(pair(solve("carbon-100"), "ghg"), rel=1e-6)
    assert not (tmp_path / "out.unfinished").exists()


def test_a_damaged_model_is_refused(starter, tmp_path):
    model = Model(shutil.copytree(starter.path, tmp_path / "model"))
    (model.path / "baseline.zarr.zip").write_bytes(b"cut short")
    with pytest.raises(InputError, match=r"damaged.*baseline"):
        model.cube("baseline")
