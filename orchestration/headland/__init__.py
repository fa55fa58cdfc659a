"""Headland: what a policy would do to European farming, food prices, trade and emissions."""

import importlib
from typing import TYPE_CHECKING, Any

from headland_core.errors import HeadlandError, InputError, SolveError

if TYPE_CHECKING:
    from headland.api import build, codes, compare, dry_run, export, open, run
    from headland.model import Model
    from headland.results.stored import Run
    from headland.scenario import Scenario
    from headland.sweeps import Sweep, sweep

# Loaded on first use, which keeps `headland --help` quick.
_HOMES = {
    **dict.fromkeys(("build", "codes", "compare", "dry_run", "export", "open", "run"), "api"),
    "Model": "model",
    "Run": "results.stored",
    "Scenario": "scenario",
    "Sweep": "sweeps",
    "sweep": "sweeps",
}

__all__ = [
    "HeadlandError",
    "InputError",
    "Model",
    "Run",
    "Scenario",
    "SolveError",
    "Sweep",
    "build",
    "codes",
    "compare",
    "dry_run",
    "export",
    "open",
    "run",
    "sweep",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'headland' has no attribute '{name}'")
    return getattr(importlib.import_module(f"headland.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
