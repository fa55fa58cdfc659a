import os
import shutil
import time

import pytest

from headland.starter import cached_starter
from headland_core.store import Store

OLD = ["starter-0123456789ab/model.json", "stages/supply-" + "0" * 32, "prefect-3.0.0.db"]
NOT_OURS = ["thesis.txt", "starter-notes/model.json", "stages/mine", "store/cubes/mine.zarr.zip"]


@pytest.fixture
def cache(starter, tmp_path, monkeypatch):
    """A month old, but for one cube."""
    folder = tmp_path / "cache"
    shutil.copytree(starter.path, folder / starter.path.name)
    for name in OLD + NOT_OURS:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("content")
    store = Store(str(folder / "store"))
    store.put(b"old"), store.put(b"used again")
    for path in folder.rglob("*"):
        os.utime(path, (time.time() - 30 * 86400,) * 2)
    monkeypatch.setenv("HEADLAND_CACHE", str(folder))
    return folder, store, store.put(b"used again")


def test_cleaning_removes_only_what_is_old_and_made_by_headland(cache, command):
    folder, store, used = cache
    assert "Would remove 4 items" in command("clean", "--dry-run").stdout
    assert all((folder / name).exists() for name in OLD)
    assert "Removed 4 items" in command("clean").stdout
    assert not any((folder / name).exists() for name in OLD)
    assert all((folder / name).exists() for name in NOT_OURS)
    assert store.content(used) == b"used again" and cached_starter()
