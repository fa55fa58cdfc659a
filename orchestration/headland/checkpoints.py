"""The folder `<run>.unfinished`: the last finished iteration, and why a run stopped."""

import dataclasses
import json
from pathlib import Path
from typing import Any

import xarray as xr

from headland.folders import Kind, is_draft, write_json
from headland.loop import LoopState
from headland_core.cubes import digest
from headland_core.errors import InputError

UNFINISHED = Kind("unfinished-run", "unfinished.json", version=1)


class Checkpoints:
    def __init__(self, out: Path, fingerprint: str) -> None:
        self.folder = self.beside(out)
        self._fingerprint = fingerprint
        self._state = self.folder / "checkpoint.json"

    @staticmethod
    def beside(out: Path) -> Path:
        return out.resolve().with_name(f"{out.resolve().name}.unfinished")

    def note(self, state: LoopState, error: str = "") -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        facts = {"converged": False, "error": error, "history": state.history}
        write_json(self.folder / UNFINISHED.manifest, UNFINISHED.stamp | facts)

    def save(self, state: LoopState) -> None:
        self.note(state)
        fields = {field.name: getattr(state, field.name) for field in dataclasses.fields(state)}
        text = json.dumps(fields, default=_encode)
        stamp = {"fingerprint": self._fingerprint, "sha256": digest(text.encode())}
        write_json(self._state, stamp | {"state": text})

    def load(self) -> LoopState | None:
        """The last checkpoint, if there is one."""
        if not self._state.exists():
            return None
        UNFINISHED.read(self.folder)
        try:
            content = json.loads(self._state.read_text(encoding="utf-8"))
            if digest(content["state"].encode()) != content["sha256"]:
                raise ValueError("checksum")
            fingerprint = content["fingerprint"]
            state = LoopState(**json.loads(content["state"], object_hook=_decode))
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError(f"{self._state} is damaged. Run without --resume.") from None
        if fingerprint != self._fingerprint:
            raise InputError(
                f"{self.folder} is of another scenario or model. Run without --resume."
            )
        return state

    def discard(self) -> None:
        if not self.folder.exists():
            return
        drafts = filter(is_draft, self.folder.iterdir())
        for file in (self._state, *drafts, self.folder / UNFINISHED.manifest):
            file.unlink(missing_ok=True)
        if not any(self.folder.iterdir()):
            self.folder.rmdir()


def _encode(value: Any) -> Any:
    if isinstance(value, xr.DataArray | xr.Dataset):
        return {f"xarray.{type(value).__name__}": value.to_dict()}
    raise TypeError(f"A checkpoint cannot hold a {type(value).__name__}.")


def _decode(value: dict[str, Any]) -> Any:
    if "xarray.DataArray" in value:
        return xr.DataArray.from_dict(value["xarray.DataArray"])
    if "xarray.Dataset" in value:
        return xr.Dataset.from_dict(value["xarray.Dataset"])
    return value
