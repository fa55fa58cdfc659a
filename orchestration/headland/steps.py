"""The steps of a build or a run: called directly here, and as tasks under Prefect."""

import time
from collections import defaultdict
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")
Progress = Callable[[str], None]


class Steps:
    def __init__(self, progress: Progress | None = None) -> None:
        self.say: Progress = progress or (lambda _: None)
        self.seconds: dict[str, float] = defaultdict(float)

    def do(self, stage: str, action: Callable[[], Result], label: str = "") -> Result:
        started = time.perf_counter()
        try:
            return self.call(stage, label or stage, action)
        finally:
            self.seconds[stage] += time.perf_counter() - started

    def call(self, stage: str, label: str, action: Callable[[], Result]) -> Result:
        return action()
