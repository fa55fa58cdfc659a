"""Starts what a command needs, runs its job, and stops everything again."""

from headland.building import BuildJob, build_model
from headland.hosting.prefect_server import prefect_api
from headland.hosting.services import connect
from headland.model import Model
from headland.results.stored import Run
from headland.running import RunJob, run_scenario
from headland.steps import Progress, Steps
from headland.sweeps.job import SweepJob, run_sweep
from headland.sweeps.stored import Sweep


def launch_run(job: RunJob, direct: bool, progress: Progress) -> Run:
    progress("starting the services" + ("" if direct else " and Prefect (--direct skips it)"))
    with connect() as services:
        if direct:
            return run_scenario(job, services, Steps(progress))
        with prefect_api() as ready:
            from headland.flows import run_flow

            return run_flow(job, services, progress, artifacts=ready())


def launch_build(job: BuildJob, direct: bool, progress: Progress) -> Model:
    progress("starting the services" + ("" if direct else " and Prefect (--direct skips it)"))
    with connect(job.paths) as services:
        if direct:
            return build_model(job, services, Steps(progress))
        with prefect_api() as ready:
            from headland.flows import build_flow

            return build_flow(job, services, progress, artifacts=ready())


def launch_sweep(job: SweepJob, direct: bool, progress: Progress) -> Sweep:
    progress("starting the services" + ("" if direct else " and Prefect (--direct skips it)"))
    with connect() as services:
        if direct:
            return run_sweep(job, services, Steps(progress))
        with prefect_api() as ready:
            from headland.flows import sweep_flow

            return sweep_flow(job, services, progress, artifacts=ready())
