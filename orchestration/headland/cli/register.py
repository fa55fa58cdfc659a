import json
import os
import re
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from headland_core.errors import InputError


def register(
    job_template: Annotated[
        Path | None,
        Option(
            help="A Prefect base job template, in YAML or JSON, for a Kubernetes work pool. "
            "${NAME} in it is filled from the environment.",
            show_default="a pool of process workers",
        ),
    ] = None,
) -> None:
    """Register the work pool and the deployments with the Prefect server at PREFECT_API_URL.

    `headland up` does this itself. Repeat it after an upgrade: schedules are kept.
    """
    from headland.hosting.prefect_server import lasting_api, prefect_client

    template = _read(job_template) if job_template else None
    if not lasting_api():
        raise InputError("PREFECT_API_URL must name the Prefect server.")
    from headland.hosting import registration

    with prefect_client() as client:
        registration.register(client, template)
    print(f"Registered build, run and sweep at {os.environ['PREFECT_API_URL']}")


def _read(file: Path) -> dict[str, Any]:
    from ruamel.yaml import YAML, YAMLError

    try:
        text = json.dumps(YAML(typ="safe").load(file.read_bytes()))
    except (OSError, YAMLError, TypeError) as error:
        raise InputError(f"Cannot read the job template {file}: {error}") from None
    template = json.loads(re.sub(r"\$\{(\w+)\}", _from_environment, text))
    parts = ("job_configuration", "variables")
    if not isinstance(template, dict) or not all(isinstance(template.get(p), dict) for p in parts):
        raise InputError(f"{file} needs the keys job_configuration and variables.")
    return template


def _from_environment(name: re.Match[str]) -> str:
    if name[1] not in os.environ:
        raise InputError(f"The job template needs the environment variable {name[1]}.")
    return json.dumps(os.environ[name[1]])[1:-1]
