"""The stages of a build. One whose code and inputs are those of an earlier build is reused."""

import contextlib
import hashlib
import importlib
import importlib.util
import os
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from google.protobuf.json_format import MessageToDict

from headland.folders import cache_folder
from headland.hosting.services import Services
from headland.provenance import versions
from headland.steps import Steps
from headland_api.v1.cube_pb2 import Cube
from headland_core.errors import InputError
from headland_core.store import INLINE_BYTES

_KEPT_STAGES = 60


def code_digest(*services: str) -> str:
    """Changes with the code of the services, with Headland's tables and with the libraries."""
    digest = hashlib.sha256(repr(versions()).encode())
    for package in ("core", "data", *services):
        spec = importlib.util.find_spec(f"headland_{package}")
        root = Path(spec.origin).parent if spec and spec.origin else None
        for file in sorted(root.rglob("*")) if root else ():
            if file.suffix in (".py", ".csv"):
                digest.update(file.read_bytes())
    return digest.hexdigest()


class Stages:
    """Calls the services, gathers their notes, and keeps their answers in the cache."""

    def __init__(
        self, services: Services, steps: Steps, tables: dict[str, str], reuse: bool
    ) -> None:
        self._services, self._steps, self._tables, self._reuse = services, steps, tables, reuse
        self.notes: list[dict[str, str]] = []
        self.reused: list[str] = []

    def run(
        self, label: str, service: str, method: str, reads: Iterable[Path] = (), **fields: Any
    ) -> Any:
        """The answer to one request. `reads` are the files and folders that the service opens."""
        fields["overrides"] = {"tables": self._tables}
        messages = importlib.import_module(f"headland_api.v1.{service}_pb2")
        entry = self._entry(service, getattr(messages, f"{method}Request")(**fields), reads)
        content = _stored(entry) if entry and self._reuse else None
        if content is None:
            self._steps.say(f"{service}: {label}")
            answer = self._steps.do(service, lambda: self._services.call(service, method, **fields))
            if entry:
                _store(entry, self._with_content(answer).SerializeToString())
        else:
            self._steps.say(f"{service}: unchanged, so reused")
            self.reused.append(service)
            answer = getattr(messages, f"{method}Response").FromString(content)
            for cube in _cubes(answer):
                if len(cube.zipped_zarr) >= INLINE_BYTES:
                    cube.CopyFrom(self._services.store.put(cube.zipped_zarr))
        notes = getattr(answer, "notes", ())
        self.notes += [{"stage": service, **MessageToDict(note)} for note in notes]
        return answer

    def _entry(self, service: str, request: Any, reads: Iterable[Path]) -> Path | None:
        """Where the answer is kept. A service hosted elsewhere may run other code, so its answers
        are not."""
        if os.environ.get(f"HEADLAND_{service.upper()}") or os.environ.get("HEADLAND_SERVICES"):
            return None
        for cube in _cubes(request):
            cube.CopyFrom(Cube(uri=self._services.store.digest(cube)))
        digest = hashlib.sha256(code_digest(service).encode() + type(request).__name__.encode())
        digest.update(request.SerializeToString(deterministic=True))
        for path in reads:
            for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
                if file.is_file():
                    digest.update(os.fsencode(file) + _checksum(file))
        return cache_folder() / "stages" / f"{service}-{digest.hexdigest()[:32]}"

    def _with_content(self, answer: Any) -> Any:
        copy = type(answer)()
        copy.CopyFrom(answer)
        for cube in _cubes(copy):
            cube.CopyFrom(Cube(zipped_zarr=self._services.store.content(cube)))
        return copy


def _cubes(message: Any) -> Iterator[Cube]:
    return (value for _, value in message.ListFields() if isinstance(value, Cube))


def _checksum(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").digest()
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from None


def _stored(entry: Path) -> bytes | None:
    """An entry is its content's checksum and then the content. A damaged one counts as missing."""
    try:
        stored = entry.read_bytes()
        os.utime(entry)
    except OSError:
        return None
    return stored[32:] if hashlib.sha256(stored[32:]).digest() == stored[:32] else None


def _store(entry: Path, content: bytes) -> None:
    """The cache only saves time, so a build goes on without it."""
    with contextlib.suppress(OSError):
        entry.parent.mkdir(exist_ok=True)
        draft = entry.with_name(f"draft-{uuid.uuid4().hex}")
        draft.write_bytes(hashlib.sha256(content).digest() + content)
        draft.replace(entry)
        by_last_use = sorted(entry.parent.iterdir(), key=lambda file: file.stat().st_mtime)
        for stale in by_last_use[:-_KEPT_STAGES]:
            stale.unlink()
