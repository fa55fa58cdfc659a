"""The next round's values on the wires that iterate: accelerated, and damped if they oscillate."""

import itertools

import numpy as np

from headland.links.history import Round
from headland.links.variables import Arrays
from headland_core.acceleration import Accelerator
from headland_core.errors import listing

_WINDOW = 6
_MOST_DAMPINGS = 3


class Settling:
    """It depends on the rounds alone, so replaying them resumes it exactly."""

    def __init__(self, labels: list[str]) -> None:
        self._labels = labels
        self._scale: dict[str, float] = {}
        self._signed: set[str] = set()
        self._accelerator = Accelerator()
        self._recent: list[Round] = []
        self._dampings = 0
        self._oscillating: list[str] = []
        self.news = ""

    @property
    def hopeless(self) -> bool:
        return self._dampings > _MOST_DAMPINGS

    def advice(self) -> str:
        if not self._oscillating:
            return ""
        return (
            f" {listing(self._oscillating)} oscillates. A model that jumps between steps, as a "
            "linear programme does, needs the slope of the other side as an input."
        )

    def propose(self, latest: Round) -> Arrays:
        self.news = ""
        self._signed |= {label for label in self._labels if (latest.sent[label] < 0).any()}
        if not self._labels or any(label not in latest.used for label in self._labels):
            return dict(latest.sent)
        self._watch(latest)
        for label in self._labels:
            size = max(float(abs(side[label]).max()) for side in (latest.sent, latest.used))
            self._scale.setdefault(label, size or 1.0)
        used, sent = (
            np.concatenate(
                [side[label].values.ravel() / self._scale[label] for label in self._labels]
            )
            for side in (latest.used, latest.sent)
        )
        point = used + 0.5**self._dampings * (self._accelerator.next(used, sent) - used)
        values = dict(latest.sent)
        ends = np.cumsum([values[label].size for label in self._labels])[:-1]
        for label, part in zip(self._labels, np.split(point, ends), strict=True):
            # Extrapolation must not make a quantity or a price negative.
            part = part if label in self._signed else part.clip(min=0)
            values[label] = values[label].copy(
                data=part.reshape(values[label].shape) * self._scale[label]
            )
        return values

    def _watch(self, latest: Round) -> None:
        """A wire oscillates when its gap keeps changing sign and does not halve."""
        self._recent = [*self._recent[1 - _WINDOW :], latest]
        if len(self._recent) < _WINDOW:
            return
        swinging = []
        for label in self._labels:
            gaps = [(past.sent[label] - past.used[label]).values for past in self._recent]
            turns = sum((one * other).sum() < 0 for one, other in itertools.pairwise(gaps))
            sizes = [np.abs(gap).max() for gap in gaps]
            if turns >= 2 and max(sizes[-2:]) > max(sizes[:2]) / 2 and latest.gaps[label] > 1e-6:
                swinging.append(label)
        if swinging:
            self._oscillating, self._accelerator, self._recent = swinging, Accelerator(), []
            self._dampings += 1
            self.news = f"{listing(swinging)} oscillates: taking shorter steps"
