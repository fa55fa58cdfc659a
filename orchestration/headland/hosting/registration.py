"""Tells a Prefect server of the work pool and the deployments. Repeating it keeps schedules."""

import contextlib
import shlex
import sys
from importlib.metadata import version
from typing import Any

from prefect.client.schemas.actions import DeploymentUpdate, WorkPoolCreate
from prefect.exceptions import ObjectAlreadyExists, ObjectNotFound

from headland.hosting.forms import BuildForm, Form, RunForm, SweepForm
from headland.hosting.pool import POOL, deployment_name
from headland_core.errors import InputError

QUEUES = {"build": "default", "run": "default", "sweep": "sweeps"}
"""A sweep only waits for its members, so it must not take their place at a worker."""
_FORMS: dict[str, type[Form]] = {"build": BuildForm, "run": RunForm, "sweep": SweepForm}


def register(client: Any, job_template: dict[str, Any] | None = None) -> None:
    """A template with a `job_manifest` makes a Kubernetes pool; otherwise workers start
    processes."""
    template = job_template or _process_template()
    kind = "kubernetes" if "job_manifest" in template["job_configuration"] else "process"
    with contextlib.suppress(ObjectNotFound):
        if (present := client.read_work_pool(POOL).type) != kind:
            raise InputError(
                f"The work pool '{POOL}' is of the type {present}, not {kind}. Check "
                f"--job-template, or remove the pool: prefect work-pool delete {POOL}"
            )
    pool = WorkPoolCreate(name=POOL, type=kind, base_job_template=template)
    client.create_work_pool(pool, overwrite=True)
    with contextlib.suppress(ObjectAlreadyExists):
        client.create_work_queue(QUEUES["sweep"], work_pool_name=POOL)
    for job, form in _FORMS.items():
        settings = {
            "version": version("headland"),
            "description": form.__doc__,
            "entrypoint": f"headland.hosting.deployed.{job}",
            "work_pool_name": POOL,
            "work_queue_name": QUEUES[job],
            "parameter_openapi_schema": form.form_schema(),
            "enforce_parameter_schema": True,
        }
        try:
            known = client.read_deployment_by_name(deployment_name(job))
        except ObjectNotFound:
            flow_id = client.create_flow_from_name(f"headland-{job}")
            client.create_deployment(flow_id, job, **settings)
        else:
            client.update_deployment(known.id, DeploymentUpdate(**settings))


def _process_template() -> dict[str, Any]:
    """It has no variables, so a submitted run cannot set its own command or environment."""
    return {
        "job_configuration": {
            "command": shlex.join([sys.executable, "-P", "-m", "prefect.engine"]),
            "env": {"HEADLAND_HOSTED": "1"},
            "stream_output": True,
        },
        "variables": {"type": "object", "properties": {}},
    }
