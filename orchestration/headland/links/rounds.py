"""Solves the models of a linked run in turn, until all wires have settled."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import xarray as xr

from headland.links.history import History, Round
from headland.links.settling import Settling
from headland.links.variables import Arrays, Partner, PartnerError, conform_all
from headland.links.wiring import Wire, solving_order
from headland.scenario.link_keys import OWN
from headland.steps import Steps
from headland_core.errors import SolveError, listing

_SMALL = 0.01
"""An element is measured against this share of its variable's largest, if it is smaller."""


@dataclass
class Linked:
    """Wires that run against the solving order carry the last round's values, and iterate."""

    models: Mapping[str, Partner]
    wires: list[Wire]
    order: list[str] = field(init=False)
    feedback: list[Wire] = field(init=False)

    def __post_init__(self) -> None:
        self.order = solving_order({n: m.description for n, m in self.models.items()}, self.wires)
        place = self.order.index
        self.feedback = [wire for wire in self.wires if place(wire.sender) > place(wire.receiver)]

    def settle(self, history: History, max_rounds: int, steps: Steps) -> None:
        """Add rounds to the history until the last one is an equilibrium."""
        settling = Settling([wire.label for wire in self.feedback if not wire.is_slope])
        values = {
            w.label: w.filled(w.keys.start) for w in self.feedback if w.keys.start is not None
        }
        for past in history.rounds:
            values = settling.propose(past)
        while True:
            number = len(history.rounds) + 1
            latest = self._round(number, values, history, steps)
            open_wires = {
                wire.label: latest.gaps[wire.label]
                for wire in self.wires
                if self.feedback
                and not wire.is_slope
                and not latest.gaps[wire.label] <= wire.keys.tolerance
            }
            if not open_wires:
                history.rounds.append(latest)
                steps.say(f"round {number}: the links have settled")
                return
            history.add(latest)
            values = settling.propose(latest)
            worst = sorted(open_wires, key=lambda label: -np.nan_to_num(open_wires[label]))
            gap = open_wires[worst[0]]
            steps.say(f"round {number}" + f": largest gap {gap:.1e} ({worst[0]})" * bool(gap > 0))
            if settling.news:
                steps.say(settling.news)
            if settling.hopeless or number >= max_rounds:
                gaps = (f"{label} by {open_wires[label]:.1e}" for label in worst)
                raise SolveError(
                    f"The links have not settled after {number} rounds: {listing(gaps, 4)}."
                    + settling.advice()
                )

    def _round(self, number: int, values: Arrays, history: History, steps: Steps) -> Round:
        used, sent = dict(values), {}
        for name in self.order:
            inputs: Arrays = {}
            for wire in self.wires:
                if wire.receiver == name and wire.label in used:
                    other = inputs.get(wire.target.name)
                    array = used[wire.label]
                    inputs[wire.target.name] = (
                        array if other is None else other.combine_first(array)
                    )
            outgoing = [wire for wire in self.wires if wire.sender == name]
            solve = partial(self._solve, name, inputs, outgoing, number, steps)
            outputs = solve() if name == OWN else steps.do("links", solve, f"{name} {number}")
            for wire in outgoing:
                sent[wire.label] = wire.carry(outputs)
                if wire not in self.feedback:
                    used[wire.label] = sent[wire.label]
        earlier = history.rounds[-1].sent if history.rounds else {}
        before = {
            w.label: (used if w in self.feedback else earlier).get(w.label) for w in self.wires
        }
        return Round(sent, used, {label: _gap(sent[label], old) for label, old in before.items()})

    def _solve(
        self, name: str, inputs: Arrays, outgoing: list[Wire], number: int, steps: Steps
    ) -> Arrays:
        model = self.models[name]
        wanted = {wire.source.name for wire in outgoing} | {wire.source.weight for wire in outgoing}
        variables = [v for v in model.description.outputs if v.name in wanted]

        def report(fraction: float, text: str) -> None:
            line = "".join(filter(str.isprintable, text))[:200]
            steps.say(f"round {number}: {name} {fraction:.0%} {line}".rstrip())

        try:
            outputs = model.solve(inputs, number, report)
        except PartnerError as error:
            waiting = f" Still awaited: {listing(v.name for v in variables)}." * bool(variables)
            cause = str(error).rstrip(".")
            raise PartnerError(f"In round {number}, partner '{name}' {cause}.{waiting}") from None
        try:
            if missing := [v.name for v in variables if v.name not in outputs]:
                raise ValueError(f"no '{missing[0]}'")
            return conform_all(variables, outputs)
        except ValueError as error:
            raise PartnerError(f"In round {number}, partner '{name}' returned {error}.") from None


def _gap(new: xr.DataArray, old: xr.DataArray | None) -> float:
    if old is None:
        return np.nan
    size = np.maximum(np.abs(new.values), np.abs(old.values))
    floor = max(_SMALL * size.max(), np.finfo(float).tiny)
    return float((np.abs(new.values - old.values) / np.maximum(size, floor)).max())
