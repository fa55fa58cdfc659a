"""Every exchange of a linked run: kept round by round for resuming, and stored with the results."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from headland.links.messages import pack_plain, unpack_arrays
from headland.links.variables import Arrays
from headland.links.wiring import Wire
from headland_core.arrays import axis
from headland_core.errors import InputError

_FILES = "round-*.zarr.zip"


@dataclass
class Round:
    """By wire, in the receiver's units, regions and years."""

    sent: Arrays
    used: Arrays
    """What the receiver was given. In the first round, an iterating wire has only its `start`."""
    gaps: dict[str, float]


class History:
    def __init__(
        self, wires: list[Wire], folder: Path, fingerprint: str, prepare: Callable[[], None]
    ) -> None:
        """`prepare` makes the folder before a round is written to it."""
        self._wires, self._folder = wires, folder
        self._fingerprint, self._prepare = fingerprint, prepare
        self.rounds: list[Round] = []

    def add(self, latest: Round) -> None:
        self.rounds.append(latest)
        arrays = {
            f"{side}_{number}": values[wire.label]
            for side, values in (("sent", latest.sent), ("used", latest.used))
            for number, wire in enumerate(self._wires)
            if wire.label in values
        }
        facts = {"fingerprint": self._fingerprint, "gaps": json.dumps(latest.gaps)}
        self._prepare()
        file = self._folder / _FILES.replace("*", f"{len(self.rounds):04}")
        draft = file.with_suffix(".draft")
        draft.write_bytes(pack_plain(arrays | {"facts": xr.DataArray(0.0, attrs=facts)}))
        draft.replace(file)

    def load(self) -> None:
        for file in sorted(self._folder.glob(_FILES)):
            try:
                arrays = unpack_arrays(file.read_bytes())
            except InputError:
                raise InputError(f"{file} is damaged. Run without --resume.") from None
            if arrays["facts"].attrs["fingerprint"] != self._fingerprint:
                raise InputError(
                    f"{self._folder} is of another scenario or model. Run without --resume."
                )
            sent, used = (
                {
                    wire.label: wire.filled(arrays[name].values)
                    for number, wire in enumerate(self._wires)
                    if (name := f"{side}_{number}") in arrays
                }
                for side in ("sent", "used")
            )
            self.rounds.append(Round(sent, used, json.loads(arrays["facts"].attrs["gaps"])))

    def forget(self) -> None:
        for file in self._folder.glob(_FILES):
            file.unlink()

    def nodes(self) -> dict[str, xr.Dataset]:
        """The nodes `links` and `links/wire_N` of the results."""
        rounds, names = (
            {"round": np.arange(1, len(self.rounds) + 1)},
            [w.label for w in self._wires],
        )
        gaps = [[past.gaps[name] for name in names] for past in self.rounds]
        limits = [np.nan if wire.is_slope else wire.keys.tolerance for wire in self._wires]
        arrays = {"gap": (("round", "wire"), gaps), "tolerance": ("wire", limits)}
        nodes = {"links": xr.Dataset(arrays, rounds | {"wire": axis("wire", names)})}
        for number, wire in enumerate(self._wires, 1):
            blank = wire.filled(np.nan)
            sides = {
                side: xr.concat(
                    [getattr(r, side).get(wire.label, blank) for r in self.rounds], "round"
                )
                for side in ("sent", "used")
            }
            attrs = {"wire": wire.label, "units": wire.target.unit}
            nodes[f"links/wire_{number}"] = xr.Dataset(sides, rounds, attrs)
        return nodes
