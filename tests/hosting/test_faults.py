"""After a kill or a failed write, `--resume` gives the uninterrupted result."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hosting.rig import HEADLAND, Process, assert_same_results, posix

from headland.results.stored import Run

pytestmark = [pytest.mark.slow, posix]


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """Services that outlast each command, as hosted ones do."""
    folder = tmp_path_factory.mktemp("faults")
    store = {"HEADLAND_STORE": str(folder / "store")}
    with Process([*HEADLAND, "serve", "all", "--port=0"], folder / "log", store) as process:
        yield store | {"HEADLAND_SERVICES": process.prints(r"on (127\S+)")[1]}


@pytest.fixture
def run(shared, starter, tmp_path):
    """`headland run --resume`, which meets the fault at the step."""

    def attempt(fault, step, *options):
        call = [sys.executable, "-P", Path(__file__).with_name("faulty.py"), fault, step, "run"]
        call += ["--model", starter.path, "--out", tmp_path / "out", "--resume", *options]
        given = os.environ | shared | {"TMPDIR": str(tmp_path)}
        return subprocess.run(call, env=given, capture_output=True, text=True, timeout=900)

    return attempt


def resumed_after(done):
    found = re.search(r"resuming after iteration (\d+)", done.stderr)
    return int(found[1]) if found else 0


def test_a_run_killed_at_each_stage_in_turn_ends_as_an_uninterrupted_one(run, solve, tmp_path):
    expected = solve("carbon-100")
    last = expected.info["iterations"] - 1
    # Each step, with the iterations that the checkpoint holds after a kill there.
    kills = {"supply 1": 0, "supply 2": 1, "market 3": 2, "results": last}
    kills |= dict.fromkeys(("manure scenario", "emissions scenario", "checks"), last)
    kills |= dict.fromkeys(("report", "publish"), last)
    saved = 0
    for step, kept in kills.items():
        # Once is under Prefect; the steps are the same, and its server takes long to start.
        done = run("kill", step, *["--direct"] * (step != "market 3"))
        assert done.returncode == -signal.SIGKILL, f"{step}: {done.stderr}"
        assert resumed_after(done) == saved and not (tmp_path / "out").exists(), step
        saved = kept
    done = run("none", "none", "--direct")
    assert done.returncode == 0 and resumed_after(done) == last, done.stderr
    assert_same_results(Run(tmp_path / "out"), expected)
    assert not (tmp_path / "out.unfinished").exists()


def test_a_run_whose_writes_fail_ends_as_an_uninterrupted_one(run, solve, tmp_path):
    """First a checkpoint cannot be written, and then the results."""
    expected = solve("carbon-100")
    for step, saved in (("market 2", 0), ("report", 1)):
        done = run("full", step, "--direct")
        assert done.returncode == 1 and "File too large" in done.stderr, done.stderr
        assert "Traceback" not in done.stderr and resumed_after(done) == saved
        assert not (tmp_path / "out").exists() and not list(tmp_path.rglob("*.draft-*"))
    done = run("none", "none", "--direct")
    assert done.returncode == 0 and resumed_after(done) == expected.info["iterations"] - 1
    assert_same_results(Run(tmp_path / "out"), expected)
