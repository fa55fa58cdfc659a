"""The folder in which hosted flows read and write. They take plain names, never paths."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from headland.model import Model
from headland.scenario import Scenario
from headland_core.errors import InputError, suggestion

_PLAIN = r"[^\W_](?:[\w.-]{0,98}\w)?"
_NAMES = {
    "inputs": re.compile(_PLAIN),
    "models": re.compile(_PLAIN),
    "runs": re.compile(rf"{_PLAIN}(/[0-9]{{3}})?"),
}
"""A member of a sweep is a run too, such as `curve/003`."""
FOLDERS = tuple(_NAMES)


@dataclass(frozen=True)
class Workspace:
    root: Path

    @classmethod
    def configured(cls) -> "Workspace":
        root = os.environ.get("HEADLAND_WORKSPACE", "")
        if not root or not Path(root).is_dir():
            raise InputError("HEADLAND_WORKSPACE must name the folder for models and runs.")
        return cls(Path(root).resolve())

    def place(self, folder: str, name: str) -> Path:
        if not _NAMES[folder].fullmatch(name) or ".unfinished" in name.lower():
            raise InputError(
                f"'{name[:120]}' is no plain name in {folder}/. Use up to 100 letters, digits, "
                "dots, hyphens and underscores."
            )
        return self.root / folder / name

    def existing(self, folder: str, name: str) -> Path:
        path = self.place(folder, name)
        if not path.exists():
            names = [entry.name for entry in (self.root / folder).glob("[!.]*")]
            hint = suggestion(name, sorted(names)) if names else "It is empty."
            raise InputError(f"The workspace has no '{name}' in {folder}/. {hint}")
        return path

    def model(self, name: str) -> Model | None:
        """No name stands for the starter model."""
        return Model(self.existing("models", name)) if name else None

    def confine(self, scenario: Scenario) -> Scenario:
        """The scenario with each name that it holds turned into a path in the workspace."""
        if not scenario.reference:
            return scenario
        reference = str(self.existing("runs", scenario.reference))
        return scenario.model_copy(update={"reference": reference})
