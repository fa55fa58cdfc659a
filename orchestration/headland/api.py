"""The Python interface. It runs the same code as the commands, without a Prefect server."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from headland.building import BuildJob, build_model
from headland.hosting.services import connect
from headland.model import Model
from headland.results.stored import Run
from headland.running import RunJob, run_scenario
from headland.scenario import Scenario, load_scenario
from headland.steps import Progress, Steps


def build(
    paths: str | Path | Iterable[str | Path] = (),
    *,
    out: str | Path,
    base_year: int | None = None,
    year: int = 2030,
    tables: str | Path | None = None,
    progress: Progress | None = None,
) -> Model:
    """Build a model from files or folders of statistics; from none, the starter model."""
    given = [paths] if isinstance(paths, str | Path) else paths
    job = BuildJob.of(
        map(Path, given), Path(out), base_year, year, Path(tables) if tables else None
    )
    with connect(job.paths) as services:
        return build_model(job, services, Steps(progress))


def run(
    scenario: str | Path | Mapping[str, Any] | Scenario = "carbon-100",
    *,
    model: str | Path | Model | None = None,
    out: str | Path | None = None,
    resume: bool = False,
    progress: Progress | None = None,
) -> Run:
    """Solve a scenario, given by name, file, dict or object, and store the run in `out`."""
    job = RunJob.of(load_scenario(scenario), model, out, resume)
    with connect() as services:
        return run_scenario(job, services, Steps(progress))


def open(path: str | Path) -> Run:
    """Open a stored run."""
    return Run(Path(path))
