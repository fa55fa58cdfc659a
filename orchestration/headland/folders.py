"""The folders that Headland writes: published whole, and never over something it did not make."""

import contextlib
import hashlib
import json
import os
import re
import shutil
import tempfile
import time
import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import platformdirs

from headland_core.errors import InputError

_SECONDS_UNTIL_ABANDONED = 3600


def cache_folder() -> Path:
    """HEADLAND_CACHE, or the user's cache folder."""
    folder = Path(os.environ.get("HEADLAND_CACHE") or platformdirs.user_cache_dir("headland"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the cache {folder}: {error.strerror}. Set HEADLAND_CACHE."
        ) from None
    return folder


def checksums(folder: Path) -> dict[str, str]:
    return {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in sorted(folder.rglob("*"))
        if path.is_file()
    }


def write_json(path: Path, content: Any) -> None:
    """Replaces the file in one step."""
    text = json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False)
    with replacing(path) as draft:
        draft.write_text(text + "\n", encoding="utf-8")


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a draft file, which takes the place of `path` only if the block succeeds."""
    draft = _beside(path, "draft")
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _beside(path: Path, role: str) -> Path:
    return path.with_name(f".{path.name}.{role}-{uuid.uuid4().hex[:8]}")


def is_draft(path: Path) -> bool:
    return bool(re.fullmatch(r"\..+\.draft-[0-9a-f]{8}", path.name))


def _recover(folder: Path) -> None:
    """Undoes what a killed process left of publishing the folder."""
    pattern = re.compile(rf"\.{re.escape(folder.name)}\.(draft|retired)-[0-9a-f]{{8}}")
    for left in folder.parent.iterdir():
        if match := pattern.fullmatch(left.name):
            with contextlib.suppress(FileNotFoundError):
                if match[1] == "retired" and not folder.exists():
                    left.rename(folder)
                elif time.time() - left.stat().st_mtime > _SECONDS_UNTIL_ABANDONED:
                    shutil.rmtree(left, ignore_errors=True)


@dataclass(frozen=True)
class Kind:
    """A kind of folder, known by its manifest. The manifest lists the folder's own files."""

    name: str
    manifest: str
    version: int

    @property
    def stamp(self) -> dict[str, Any]:
        return {"format": f"headland-{self.name}", "format_version": self.version}

    def _manifest(self, folder: Path) -> dict[str, Any] | None:
        try:
            content = json.loads((folder / self.manifest).read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return None
        ours = isinstance(content, dict) and content.get("format") == self.stamp["format"]
        return content if ours else None

    def read(self, folder: Path) -> dict[str, Any]:
        if not folder.exists():
            raise InputError(f"The {self.name} folder {folder} does not exist.")
        content = self._manifest(folder)
        if content is None or type(content.get("format_version")) is not int:
            raise InputError(
                f"{folder} is no Headland {self.name}: it has no valid {self.manifest}."
            )
        if content["format_version"] > self.version:
            raise InputError(
                f"{folder} has {self.name} format {content['format_version']}, and this Headland "
                f"reads up to {self.version}. Upgrade Headland."
            )
        return content

    def claim(self, folder: Path) -> None:
        """Refuse now what `publishing` would refuse after all the work."""
        folder = folder.resolve()
        if folder.exists():
            if not folder.is_dir() or not (
                all(map(is_draft, folder.iterdir())) or self._manifest(folder)
            ):
                raise InputError(
                    f"{folder} exists and is no Headland {self.name}, so it is left alone. "
                    "Choose another --out."
                )
            if Path.cwd().is_relative_to(folder):
                raise InputError(f"{folder} holds the working folder. Choose another --out.")
        nearest = next(parent for parent in folder.parents if parent.exists())
        try:
            tempfile.TemporaryFile(dir=nearest).close()
        except OSError as error:
            raise InputError(f"Cannot write {folder}: {error.strerror}.") from None

    @contextlib.contextmanager
    def publishing(self, folder: Path, manifest: dict[str, Any]) -> Iterator[Path]:
        """Yields a draft folder, which takes the place of `folder` only if the block succeeds.

        Files that the user added to an earlier version are carried over.
        """
        folder = folder.resolve()
        draft, retired = _beside(folder, "draft"), _beside(folder, "retired")
        draft.mkdir(parents=True)
        try:
            _recover(folder)
            yield draft
            write_json(draft / self.manifest, self.stamp | manifest | {"files": checksums(draft)})
            self.claim(folder)
            if folder.exists():
                self._carry_over(folder, draft)
                folder.rename(retired)
            draft.rename(folder)
        finally:
            if retired.exists() and not folder.exists():
                retired.rename(folder)
            shutil.rmtree(draft, ignore_errors=True)
            shutil.rmtree(retired, ignore_errors=True)

    def _carry_over(self, folder: Path, draft: Path) -> None:
        own = {name.partition("/")[0] for name in (self._manifest(folder) or {}).get("files", {})}
        for entry in folder.iterdir():
            if entry.name in own or is_draft(entry) or (draft / entry.name).exists():
                continue
            if entry.is_dir() and not entry.is_symlink():
                shutil.copytree(entry, draft / entry.name, symlinks=True)
            else:
                shutil.copy2(entry, draft / entry.name, follow_symlinks=False)
