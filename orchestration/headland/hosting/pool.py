"""Handing runs to the work pool, and following them."""

import contextlib
import time
from collections.abc import Iterator
from typing import Any

import httpx

from headland.hosting.prefect_server import prefect_client
from headland.sweeps.job import Member
from headland.sweeps.stored import spelled
from headland_core.errors import HeadlandError, InputError, SolveError

POOL = "headland"
FAILURES = {"Refused": InputError, "Unsolved": SolveError, "Failed": HeadlandError}
"""The names of a flow run's failed states."""
_SECONDS_BETWEEN_LOOKS = 2
_RETRIES_AFTER_A_CRASH = 2


def deployment_name(job: str) -> str:
    return f"headland-{job}/{job}"


def submit(client: Any, job: str, name: str, parameters: dict[str, Any]) -> str:
    """The id of a new flow run. Its parameters are checked already, so the form's rules are off."""
    from prefect.exceptions import ObjectNotFound

    try:
        deployment = client.read_deployment_by_name(deployment_name(job))
    except ObjectNotFound:
        raise InputError("Prefect has no Headland deployments. Run `headland register`.") from None
    request = {"name": name, "parameters": parameters, "enforce_parameter_schema": False}
    answer = client.request(
        "POST", "/deployments/{id}/create_flow_run", path_params={"id": deployment.id}, json=request
    )
    return answer.json()["id"]


def endings(client: Any, ids: list[str]) -> Iterator[tuple[str, Any]]:
    """Each flow run's id and last state, as it ends. One that crashed with its worker or its
    machine is started again, and goes on from its checkpoint. Leaving early cancels the rest."""
    from prefect.states import Cancelling, Scheduled

    retries = dict.fromkeys(ids, _RETRIES_AFTER_A_CRASH)
    try:
        while retries:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
            for run_id, state in _states(client, list(retries)).items():
                if state.is_crashed() and retries[run_id]:
                    retries[run_id] -= 1
                    client.set_flow_run_state(run_id, Scheduled(name="AwaitingRetry"), force=True)
                elif state.is_final():
                    del retries[run_id]
                    yield run_id, state
    finally:
        for run_id in retries:
            with contextlib.suppress(Exception):
                client.set_flow_run_state(run_id, Cancelling())


def _states(client: Any, ids: list[str]) -> dict[str, Any]:
    """Empty while the server is away."""
    from prefect.client.schemas.filters import FlowRunFilter
    from prefect.states import Cancelled

    states = dict.fromkeys(ids, Cancelled(message="The flow run was deleted."))
    for start in range(0, len(ids), 100):
        wanted = FlowRunFilter(id={"any_": ids[start : start + 100]})
        try:
            runs = client.read_flow_runs(flow_run_filter=wanted)
        except httpx.TransportError:
            return {}
        states |= {str(run.id): run.state for run in runs}
    return states


def failure(state: Any) -> HeadlandError | None:
    if state.is_completed():
        return None
    return FAILURES.get(state.name, HeadlandError)(state.message or state.name)


def solve_in_pool(
    sweep: str, model: str, members: list[Member]
) -> Iterator[tuple[Member, HeadlandError | None]]:
    """Each member is a flow run of its own."""
    with prefect_client() as client:
        submitted = {}
        for member in members:
            parameters = {
                "scenario": member.scenario.model_dump(mode="json", exclude_unset=True),
                "model": model,
                "out": f"{sweep}/{member.name}",
                "resume": member.job.resume,
            }
            name = f"{sweep} {member.name}: {spelled(member.values)}"[:200]
            submitted[submit(client, "run", name, parameters)] = member
        for run_id, state in endings(client, list(submitted)):
            yield submitted[run_id], failure(state)
