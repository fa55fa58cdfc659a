"""What a scenario changes for markets."""

from dataclasses import dataclass

from headland_core.shocks import Shock


@dataclass(frozen=True)
class Policy:
    shocks: tuple[Shock, ...] = ()
