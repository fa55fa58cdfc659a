"""Sweeps: one scenario solved for a grid or a random sample of values."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from headland.hosting.services import connect
from headland.model import Model
from headland.scenario import Scenario, load_scenario
from headland.steps import Progress, Steps
from headland.sweeps.design import Design
from headland.sweeps.job import SweepJob, run_sweep
from headland.sweeps.stored import Sweep

__all__ = ["Sweep", "sweep"]


def sweep(
    scenario: str | Path | Mapping[str, Any] | Scenario,
    *,
    vary: str | Iterable[str] = (),
    sample: str | Iterable[str] = (),
    draws: int | None = None,
    seed: int = 0,
    model: str | Path | Model | None = None,
    out: str | Path | None = None,
    resume: bool = False,
    progress: Progress | None = None,
) -> Sweep:
    """Solve a scenario for several values, such as `vary="carbon_price=0:200:50"` or
    `sample="carbon_price=uniform(50,150)"`. Members that fail are listed in the result's `failed`.
    """
    design = Design.of(
        [vary] if isinstance(vary, str) else vary,
        [sample] if isinstance(sample, str) else sample,
        draws,
        seed,
    )
    opened = Path(model).expanduser() if isinstance(model, str | Path) else model
    folder = Path(out).expanduser() if out else None
    job = SweepJob.of(load_scenario(scenario), design, opened, folder, resume)
    with connect() as services:
        return run_sweep(job, services, Steps(progress))
