"""Starts what a command needs, runs its job, and stops everything again."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from headland.building import BuildJob, build_model
from headland.hosting.prefect_server import prefect_api
from headland.hosting.services import Services, connect
from headland.model import Model
from headland.results.stored import Run
from headland.running import RunJob, run_scenario
from headland.steps import Progress, Result, Steps
from headland.sweeps.job import SweepJob, run_sweep
from headland.sweeps.stored import Sweep


def launch_run(job: RunJob, direct: bool, progress: Progress) -> Run:
    return _launch("headland-run", job.out.name, partial(run_scenario, job), direct, progress)


def launch_build(job: BuildJob, direct: bool, progress: Progress) -> Model:
    work = partial(build_model, job)
    return _launch("headland-build", job.out.name, work, direct, progress, job.paths)


def launch_sweep(job: SweepJob, direct: bool, progress: Progress) -> Sweep:
    return _launch("headland-sweep", job.out.name, partial(run_sweep, job), direct, progress)


def _launch(
    name: str,
    label: str,
    work: Callable[[Services, Steps], Result],
    direct: bool,
    progress: Progress,
    input_roots: Iterable[Path] = (),
) -> Result:
    progress("starting the services" + ("" if direct else " and Prefect (--direct skips it)"))
    with connect(input_roots) as services:
        if direct:
            return work(services, Steps(progress))
        with prefect_api() as ready:
            from headland.flows import in_flow

            return in_flow(name, label, work, services, progress, artifacts=ready())
