"""A command's job as a Prefect flow. Importing this module imports Prefect, which is slow."""

from collections.abc import Callable

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.runtime import flow_run

from headland.building import BuildJob, build_model
from headland.hosting.artifacts import show_model, show_run, show_sweep
from headland.hosting.services import Services
from headland.model import Model
from headland.results.stored import Run
from headland.running import RunJob, run_scenario
from headland.steps import Progress, Result, Steps
from headland.sweeps.job import SweepJob, run_sweep
from headland.sweeps.stored import Sweep


class Tasks(Steps):
    """Each step is a task. Arrays stay in closures, where Prefect does not walk or hash them."""

    def call(self, stage: str, label: str, action: Callable[[], Result]) -> Result:
        results = []

        @task(name=stage, task_run_name=_literal(label), cache_policy=NO_CACHE)
        def step() -> None:
            results.append(action())

        step()
        return results[-1]


def _literal(name: str) -> str:
    """Prefect fills braces in names."""
    return name.replace("{", "{{").replace("}", "}}")


def _in_flow(name: str, label: str, services: Services, action: Callable[[], Result]) -> Result:
    results = []

    @flow(name=name, flow_run_name=_literal(label))
    def headland() -> None:
        services.run_id = flow_run.id
        results.append(action())

    headland()
    return results[-1]


def build_flow(
    job: BuildJob, services: Services, progress: Progress, artifacts: bool = False
) -> Model:
    def build() -> Model:
        model = build_model(job, services, Tasks(progress))
        if artifacts:
            show_model(model)
        return model

    return _in_flow("headland-build", job.out.name, services, build)


def run_flow(job: RunJob, services: Services, progress: Progress, artifacts: bool = False) -> Run:
    def run() -> Run:
        result = run_scenario(job, services, Tasks(progress))
        if artifacts:
            show_run(result)
        return result

    return _in_flow("headland-run", job.out.name, services, run)


def sweep_flow(
    job: SweepJob, services: Services, progress: Progress, artifacts: bool = False
) -> Sweep:
    def sweep() -> Sweep:
        result = run_sweep(job, services, Tasks(progress))
        if artifacts:
            show_sweep(result)
        return result

    return _in_flow("headland-sweep", job.out.name, services, sweep)
