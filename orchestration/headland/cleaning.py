"""Finds what is old in the cache. Only what Headland made, known by its name, is ever listed."""

import re
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from importlib.metadata import version

from headland.folders import cache_folder
from headland.starter import cached_starter
from headland_core.store import Store

_OURS = {
    "": re.compile(r"starter-[0-9a-f]{12}|\.building-\w{8}|prefect-\d[\w.+]*\.db(\.\d+)?"),
    "stages": re.compile(r"[a-z]+-[0-9a-f]{32}"),
}


@dataclass(frozen=True)
class Stale:
    name: str
    size: int
    remove: Callable[[], None]


def stale_in_cache(before: datetime) -> Iterator[Stale]:
    """What was last used before then, except what this version of Headland starts from."""
    cache, starter = cache_folder(), cached_starter()
    needed = {starter and starter.path, cache / f"prefect-{version('prefect')}.db"}
    for folder, pattern in _OURS.items():
        for entry in sorted((cache / folder).glob("*")):
            if not pattern.fullmatch(entry.name) or entry.is_symlink() or entry in needed:
                continue
            files = [path.lstat() for path in (entry, *entry.rglob("*")) if not path.is_dir()]
            used = [entry.stat().st_mtime, *(max(file.st_mtime, file.st_atime) for file in files)]
            if max(used) < before.timestamp():
                remove = partial(shutil.rmtree, entry) if entry.is_dir() else entry.unlink
                yield Stale(str(entry), sum(file.st_size for file in files), remove)
    if (cache / "store").is_dir():
        yield from stale_in_store(Store(str(cache / "store")), before)


def stale_in_store(store: Store, before: datetime) -> Iterator[Stale]:
    for key, size in store.unused_since(before).items():
        yield Stale(f"{store.uri}/{key}", size, partial(store.remove, key, before))
