"""A command's job as a Prefect flow. Importing this module imports Prefect, which is slow."""

from collections.abc import Callable

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.runtime import flow_run

from headland.hosting.artifacts import show_model, show_run, show_sweep
from headland.hosting.services import Services
from headland.model import Model
from headland.results.stored import Run
from headland.steps import Progress, Result, Steps
from headland.sweeps.stored import Sweep

_SHOW: dict[type, Callable[..., None]] = {Model: show_model, Run: show_run, Sweep: show_sweep}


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


def in_flow(
    name: str,
    label: str,
    work: Callable[[Services, Steps], Result],
    services: Services,
    progress: Progress,
    artifacts: bool,
) -> Result:
    results = []

    @flow(name=name, flow_run_name=_literal(label))
    def headland() -> None:
        services.run_id = flow_run.id
        result = work(services, Tasks(progress))
        if artifacts:
            _SHOW[type(result)](result)
        results.append(result)

    headland()
    return results[-1]
