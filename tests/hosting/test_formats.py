"""Models and runs that earlier versions stored still open. tools/fixture.py makes the archives."""

import json
import os
import shutil
import tarfile
from pathlib import Path

import pytest
from figures import pair
from hosting.rig import ROOT, missing

from headland import HeadlandError, InputError
from headland.model import MODEL, Model
from headland.results.stored import RUN, Run

FIXTURES = Path(os.environ.get("HEADLAND_TEST_FIXTURES") or ROOT / "tests" / "fixtures")
ARCHIVES = sorted(FIXTURES.glob("model-*-run-*.tar.xz"))


@pytest.fixture(scope="module", params=ARCHIVES, ids=lambda archive: archive.name)
def stored(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    with tarfile.open(request.param) as archive:
        archive.extractall(folder, filter="data")
    return folder


def test_every_format_version_has_a_fixture():
    if not ARCHIVES:
        missing("needs tests/fixtures: run tools/fixture.py")
    words = [archive.name.removesuffix(".tar.xz").split("-") for archive in ARCHIVES]
    assert {int(name[1]) for name in words} == set(range(1, MODEL.version + 1))
    assert {int(name[3]) for name in words} == set(range(1, RUN.version + 1))


def test_a_stored_run_gives_its_figures(stored):
    run, expected = Run(stored / "run"), json.loads((stored / "expected.json").read_text())
    assert list(pair(run, "ghg")) == expected["ghg"]
    assert float(run.tree["scenario/inventory"]["ghg"].sum()) == pytest.approx(expected["ghg"][1])


def test_a_stored_model_still_gives_its_baseline(stored, solve):
    baseline, _ = json.loads((stored / "expected.json").read_text())["ghg"]
    run = solve("baseline", Model(stored / "model"))
    assert pair(run, "ghg") == pytest.approx((baseline, baseline), rel=1e-4)


def test_a_missing_chunk_is_reported_and_never_read_as_nan(solve, tmp_path):
    folder = shutil.copytree(solve("carbon-100").path, tmp_path / "run")
    shutil.rmtree(folder / "results.zarr" / "scenario" / "farms" / "level" / "c")
    with pytest.raises(HeadlandError, match=r"damaged: .*level"):
        _ = Run(folder).tree


def test_a_newer_model_is_refused(starter, tmp_path):
    newer = starter.info | {"format_version": MODEL.version + 1}
    (tmp_path / MODEL.manifest).write_text(json.dumps(newer))
    with pytest.raises(InputError, match="Upgrade Headland"):
        Model(tmp_path)
