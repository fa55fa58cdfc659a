"""Headland works outside its checkout."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
UV = [sys.executable, "-m", "uv"]


def call(*command, cwd):
    settings = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    settings["HEADLAND_CACHE"] = str(cwd / "cache")
    done = subprocess.run(command, cwd=cwd, env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_headland_runs(tmp_path, source):
    if source == "wheel":
        call(*UV, "build", "--out-dir", tmp_path / "dist", ROOT, cwd=tmp_path)
        package = next((tmp_path / "dist").glob("*.whl"))
    else:
        package = f"headland @ git+{ROOT.as_uri()}"
    call(*UV, "venv", "--python", sys.executable, "env", cwd=tmp_path)
    pins = ROOT / "constraints.txt"
    call(*UV, "pip", "install", "--python", "env", "-c", pins, package, cwd=tmp_path)
    headland = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin") / "headland"
    call(headland, "run", *["--direct"] * (source == "git"), cwd=tmp_path)
    assert json.loads((tmp_path / "runs/carbon-100/run.json").read_text())["converged"]
