"""How later commands find a running `headland up`: a record in the cache, valid while locked."""

import contextlib
import json
import os
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from headland.folders import cache_folder, replacing
from headland_core.errors import InputError


@dataclass(frozen=True)
class Hub:
    workspace: str
    store: str
    addresses: dict[str, list[str]]
    token: str
    prefect: dict[str, str]
    """The settings of a Prefect client."""
    code: str
    """The digest of the code that the services run."""


def _record() -> Path:
    return cache_folder() / "up.json"


def _try_lock(timeout: float) -> contextlib.AbstractContextManager | None:
    import filelock

    try:
        return filelock.FileLock(cache_folder() / "up.lock").acquire(timeout=timeout)
    except filelock.Timeout:
        return None


@contextlib.contextmanager
def only_hub() -> Iterator[None]:
    lock = _try_lock(timeout=2)
    if lock is None:
        raise InputError(
            "`headland up` is running already. Stop it, or set another HEADLAND_CACHE."
        )
    with lock:
        _record().unlink(missing_ok=True)
        try:
            yield
        finally:
            _record().unlink(missing_ok=True)


def announce(hub: Hub) -> None:
    write_private(_record(), json.dumps(asdict(hub)))


def write_private(path: Path, text: str) -> None:
    """Only the owner can read the file."""
    with replacing(path) as draft:
        draft.touch(mode=0o600)
        draft.write_text(text, encoding="utf-8")


def running_hub() -> Hub | None:
    """This user's, if there is one."""
    try:
        if hasattr(os, "getuid") and _record().stat().st_uid != os.getuid():
            return None
        hub = Hub(**json.loads(_record().read_text(encoding="utf-8")))
        lock = _try_lock(timeout=0)
    except (OSError, ValueError, TypeError):
        return None
    if lock is None:
        return hub
    with lock:
        _record().unlink(missing_ok=True)
    return None
