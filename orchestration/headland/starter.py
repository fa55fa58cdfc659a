"""The starter model, built on first use and cached."""

import shutil
import tempfile
from pathlib import Path

from headland.building import BuildJob, build_model
from headland.folders import cache_folder
from headland.hosting.services import Services
from headland.model import Model
from headland.stages import code_digest
from headland.steps import Steps
from headland_core.errors import InputError
from headland_core.wire import SERVICES


def _folder() -> Path:
    """Named after the code and tables that make it, so that a change to either rebuilds it."""
    return cache_folder() / f"starter-{code_digest(*SERVICES)[:12]}"


def cached_starter() -> Model | None:
    try:
        model = Model(_folder())
        for name in model.info["files"]:
            model.file(name)
    except InputError:
        return None
    return model


def build_starter(services: Services, steps: Steps) -> Model:
    steps.say("Building the starter model; later runs reuse it")
    folder = _folder()
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".building-") as scratch:
        built = build_model(BuildJob((), Path(scratch) / "model"), services, steps)
        # Another command may have finished the same build meanwhile.
        if cached_starter() is None:
            shutil.rmtree(folder, ignore_errors=True)
            built.path.rename(folder)
    return Model(folder)
