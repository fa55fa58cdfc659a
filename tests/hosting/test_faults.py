"""After a kill or a failed write, `--resume` gives the uninterrupted result."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hosting.rig import HEADLAND, Process, assert_same_results, posix

from headland.running import RunJob, run_scenario
from headland.scenario import load_scenario
from headland.steps import Steps

pytestmark = [pytest.mark.slow, posix]


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """Services that outlast each command, as hosted ones do."""
    folder = tmp_path_factory.mktemp("faults")
    store = {"HEADLAND_STORE": str(folder / "store")}
    with Process([*HEADLAND, "serve", "all", "--port=0"], folder / "log", store) as process:
        yield store | {"HEADLAND_SERVICES": process.prints(r"on (127\S+)")[1]}


@pytest.mark.parametrize(
    ("fault", "step", "prefect", "kept"),
    [
        ("kill", "supply 1", False, 0),
        ("kill", "supply 2", False, 1),
        ("kill", "market 3", True, 2),
        ("kill", "results", False, -1),
        ("kill", "manure scenario", False, -1),
        ("kill", "emissions scenario", False, -1),
        ("kill", "checks", False, -1),
        ("kill", "report", False, -1),
        ("kill", "publish", False, -1),
        ("full", "market 2", False, 1),
        ("full", "report", False, -1),
    ],
)
def test_a_resumed_run_equals_an_uninterrupted_one(
    shared, services, starter, solve, tmp_path, fault, step, prefect, kept
):
    """`kept` is the number of iterations in the checkpoint; -1 stands for all but the last."""
    out, expected = tmp_path / "out", solve("carbon-100")
    call = [sys.executable, "-P", Path(__file__).with_name("faulty.py"), fault, step]
    call += [
        "run",
        "carbon-100",
        "--model",
        starter.path,
        "--out",
        out,
        *["--direct"] * (not prefect),
    ]
    given = os.environ | shared | {"TMPDIR": str(tmp_path)}
    done = subprocess.run(call, env=given, capture_output=True, text=True, timeout=900)
    assert done.returncode == (-signal.SIGKILL if fault == "kill" else 1), done.stderr
    assert "Traceback" not in done.stderr and not out.exists()

    said = []
    job = RunJob.of(load_scenario("carbon-100"), starter, out, resume=True)
    assert_same_results(run_scenario(job, services, Steps(said.append)), expected)
    kept %= expected.info["iterations"]
    assert (
        f"resuming after iteration {kept}" if kept else "no checkpoint: starting afresh"
    ) in said
    assert not out.with_name("out.unfinished").exists()
