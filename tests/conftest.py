"""Fixtures that are built once a session: the services, the models and runs on them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from headland.building import BuildJob, build_model
from headland.hosting.services import connect
from headland.model import Model
from headland.running import RunJob, run_scenario
from headland.scenario import load_scenario
from headland.starter import build_starter, cached_starter
from headland.steps import Steps

DATA = Path(os.environ.get("HEADLAND_TEST_DATA") or "no-data").resolve()


def pytest_collection_modifyitems(items):
    for item in items:
        if "real_data" in item.fixturenames:
            item.add_marker(pytest.mark.real_data)


@pytest.fixture(scope="session", autouse=True)
def _own_settings(tmp_path_factory):
    """Tests use no service, Prefect server or cache that the developer has configured."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("HEADLAND_", "PREFECT_")) and "_TEST_" not in name:
                patch.delenv(name)
        cache = os.environ.get("HEADLAND_TEST_CACHE") or tmp_path_factory.mktemp("cache")
        patch.setenv("HEADLAND_CACHE", str(cache))
        yield


@pytest.fixture(scope="session")
def real_data():
    """The folder that holds statistics/, formats/, checks/ and outlooks/."""
    if not (DATA / "statistics").is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("needs the real statistics: set HEADLAND_TEST_DATA to their folder")
    return DATA


@pytest.fixture(scope="session")
def services(tmp_path_factory):
    with connect([DATA, tmp_path_factory.getbasetemp()]) as connected:
        yield connected


@pytest.fixture(scope="session")
def starter(services):
    return cached_starter() or build_starter(services, Steps())


@pytest.fixture(scope="session")
def regional(real_data, services, tmp_path_factory):
    """The real model of 2030 from the base year 2014, or the one in HEADLAND_TEST_MODEL."""
    if built := os.environ.get("HEADLAND_TEST_MODEL"):
        return Model(Path(built))
    out = tmp_path_factory.mktemp("models") / "eu"
    return build_model(BuildJob((real_data / "statistics",), out), services, Steps())


@pytest.fixture(scope="session")
def solve(services, starter, tmp_path_factory):
    """`solve("carbon-100")` or `solve({"market": "off"}, model)`; each is solved once."""
    runs = {}

    def run(scenario, model=None):
        model = model or starter
        key = json.dumps(scenario, sort_keys=True), model.digest
        if key not in runs:
            out = tmp_path_factory.mktemp("runs") / "run"
            job = RunJob.of(load_scenario(scenario), model, out, resume=False)
            runs[key] = run_scenario(job, services, Steps())
        return runs[key]

    return run


@pytest.fixture
def command(tmp_path):
    """Runs `headland` with the given arguments in an empty folder."""

    def run(*arguments):
        call = [sys.executable, "-m", "headland", *map(str, arguments)]
        return subprocess.run(call, cwd=tmp_path, capture_output=True, text=True, timeout=900)

    return run
