"""What a partner says about itself, and the check that arrays match it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol

import numpy as np
import xarray as xr

from headland_core.arrays import axis, labels
from headland_core.errors import HeadlandError, InputError, listing, suggestion


class PartnerError(HeadlandError):
    """A linked model failed, or its answer is not what it described."""


@dataclass(frozen=True)
class Variable:
    """An input or output. `dims` gives the labels of each dimension, in the array's order."""

    name: str
    unit: str
    dims: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    aggregation: Literal["sum", "mean", ""] = ""
    meaning: str = ""
    weight: str = ""
    optional: bool = False
    example: float | None = None
    slope_of: str = ""
    slope_by: str = ""

    def __post_init__(self) -> None:
        dims = {dim: [str(label) for label in own] for dim, own in self.dims.items()}
        object.__setattr__(self, "dims", dims)

    def array(self, values: Any) -> xr.DataArray:
        """Values in the described order, or one value for all, with labels and unit."""
        shape = [len(own) for own in self.dims.values()]
        data = np.broadcast_to(np.asarray(values, dtype=float), shape).copy()
        coords = [axis(dim, own) for dim, own in self.dims.items()]
        return xr.DataArray(data, coords=coords, dims=list(self.dims), attrs={"units": self.unit})

    def narrowed(self, array: xr.DataArray) -> "Variable":
        """The variable with only those of its labels that the array has."""
        kept = {
            dim: [label for label in own if dim not in array.coords or label in labels(array[dim])]
            for dim, own in self.dims.items()
        }
        return replace(self, dims=kept)

    def conform(self, array: xr.DataArray) -> xr.DataArray:
        """The array in the described order. Raises ValueError with what is wrong."""
        if array.attrs.get("units") != self.unit:
            found = f"in '{array.attrs['units']}'" if "units" in array.attrs else "without `units`"
            raise ValueError(f"{found}, not in '{self.unit}'")
        if set(array.dims) != set(self.dims):
            raise ValueError(f"over ({listing(array.dims)}), not over ({listing(self.dims)})")
        if array.dtype.kind not in "fiub":
            raise ValueError("as something other than numbers")
        for dim, wanted in self.dims.items():
            if dim not in array.coords:
                if array.sizes[dim] != len(wanted):
                    raise ValueError(f"with {array.sizes[dim]} of its {len(wanted)} {dim}s")
                continue
            given = labels(array[dim])
            if missing := sorted(set(wanted) - set(given)):
                raise ValueError(f"without the {dim} {listing(missing)}")
            if len(given) != len(wanted):
                raise ValueError(f"with a {dim} that is repeated or was not described")
            array = array.isel({dim: axis(dim, given).get_indexer(wanted)})
        result = self.array(array.transpose(*self.dims).values)
        if len(bad := np.argwhere(~np.isfinite(result.values))):
            cell = [own[at] for own, at in zip(self.dims.values(), bad[0], strict=True)]
            raise ValueError("as NaN or infinity" + f" at {', '.join(cell)}" * bool(cell))
        return result


@dataclass(frozen=True)
class Description:
    name: str
    inputs: Sequence[Variable]
    outputs: Sequence[Variable]
    regions: Mapping[str, Sequence[str]] = field(default_factory=dict)
    store: str = ""

    def find(self, side: Literal["input", "output"], name: str) -> Variable:
        known = {v.name: v for v in (self.inputs if side == "input" else self.outputs)}
        if name not in known:
            raise InputError(f"there is no {side} '{name}'. {suggestion(name, known)}")
        return known[name]

    def problems(self) -> list[str]:
        """What is wrong with the description itself, units apart."""
        found = ["it has no outputs and no inputs"] * (not self.inputs and not self.outputs)
        everything = {v.name for v in (*self.inputs, *self.outputs)}
        outputs = {v.name: v for v in self.outputs}
        for side in (self.inputs, self.outputs):
            names = [v.name for v in side]
            found += [f"'{n}' is described twice" for n in sorted(set(names)) if names.count(n) > 1]
        for v in (*self.inputs, *self.outputs):
            if not v.name or "/" in v.name or v.name in v.dims:
                found.append(f"'{v.name}' cannot name an array")
            for dim, own in v.dims.items():
                if not own or len(set(own)) < len(own):
                    found.append(f"'{v.name}' needs each label of {dim} once, and at least one")
            if not all(year.isdigit() for year in v.dims.get("year", ())):
                found.append(f"the years of '{v.name}' are not whole numbers")
            if v.weight and (v.weight not in outputs or outputs[v.weight].dims != v.dims):
                found.append(f"the weight of '{v.name}' is no output with the same dimensions")
            if (v.slope_of or v.slope_by) and not {v.slope_of, v.slope_by} <= everything:
                found.append(f"the slope '{v.name}' must name two described variables")
        return found


Arrays = dict[str, xr.DataArray]
Report = Callable[[float, str], None]
"""Takes the fraction that is done, and a line of text."""


class Partner(Protocol):
    description: Description

    def solve(self, inputs: Arrays, round_number: int, report: Report) -> Arrays: ...


def conform_all(variables: Sequence[Variable], arrays: Mapping[Any, xr.DataArray]) -> Arrays:
    """Raises ValueError with a phrase such as "'price' without the region FR"."""
    result = {}
    for variable in variables:
        if variable.name not in arrays:
            if variable.optional:
                continue
            raise ValueError(f"no '{variable.name}'")
        try:
            result[variable.name] = variable.conform(arrays[variable.name])
        except ValueError as error:
            raise ValueError(f"'{variable.name}' {error}") from None
    return result
