"""The folder `<run>.unfinished`: the last finished iteration, and why a run stopped."""

import json
from pathlib import Path
from typing import Any

import xarray as xr

from headland.folders import Kind, write_json
from headland.loop import LoopState
from headland_core.errors import InputError

UNFINISHED = Kind("unfinished-run", "unfinished.json", version=1)
_ARRAYS = ("signals", "levels")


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
        content: dict[str, Any] = {name: getattr(state, name).to_dict() for name in _ARRAYS}
        content |= {"fingerprint": self._fingerprint, "step": state.step, "history": state.history}
        write_json(self._state, content)

    def load(self) -> LoopState | None:
        """The last checkpoint, if there is one."""
        if not self._state.exists():
            return None
        UNFINISHED.read(self.folder)
        try:
            content = json.loads(self._state.read_text(encoding="utf-8"))
            signals, levels = (xr.DataArray.from_dict(content[name]) for name in _ARRAYS)
        except (ValueError, KeyError):
            raise InputError(f"{self._state} is damaged. Run without --resume.") from None
        if content["fingerprint"] != self._fingerprint:
            raise InputError(
                f"{self.folder} is of another scenario or model. Run without --resume."
            )
        return LoopState(signals, levels, content["step"], content["history"])

    def discard(self) -> None:
        for name in (self._state.name, UNFINISHED.manifest):
            (self.folder / name).unlink(missing_ok=True)
        if self.folder.exists() and not any(self.folder.iterdir()):
            self.folder.rmdir()
