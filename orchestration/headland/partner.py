"""Serve a Python function as a model that Headland can link.

from headland.partner import Variable, serve

def solve(inputs):
    return {"demand": 900 - 40 * inputs["price"]}

serve(solve, inputs=[Variable("price", "EUR_2020/GJ")], outputs=[Variable("demand", "PJ/yr")])
"""

import contextlib
import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import xarray as xr

from headland.links import server
from headland.links.process import ANNOUNCEMENT, STARTED_BY_HEADLAND
from headland.links.server import Cancelled
from headland.links.variables import Arrays, Description, Report, Variable, conform_all
from headland_core.lifeline import end_with_parent
from headland_core.security import Guard
from headland_core.store import Store

__all__ = ["Cancelled", "FunctionPartner", "Guard", "Variable", "serve"]


class FunctionPartner:
    """`function(inputs)` gets labelled arrays by name, and returns its outputs by name: labelled
    arrays, or plain values in the described order. If it has a parameter `progress`, it can call
    `progress(fraction, text)`, which raises `Cancelled` once the caller has gone."""

    def __init__(
        self, function: Callable[..., Mapping[str, Any]], description: Description
    ) -> None:
        self._function, self.description = function, description
        self._reports = "progress" in inspect.signature(function).parameters

    def solve(self, inputs: Arrays, round_number: int, report: Report) -> Arrays:
        # Without attributes, arithmetic cannot carry an input's unit into an output.
        plain = {name: array.drop_attrs() for name, array in inputs.items()}
        answer = self._function(plain, progress=report) if self._reports else self._function(plain)
        outputs = {}
        for variable in self.description.outputs:
            value: Any = answer.get(variable.name)
            value = value.to_xarray() if hasattr(value, "to_xarray") else value
            if isinstance(value, xr.DataArray):
                outputs[variable.name] = value.assign_attrs({"units": variable.unit} | value.attrs)
            elif value is not None:
                outputs[variable.name] = variable.array(value)
        try:
            return conform_all(self.description.outputs, outputs)
        except ValueError as error:
            raise ValueError(f"the function returned {error}") from None


def serve(
    function: Callable[..., Mapping[str, Any]],
    *,
    inputs: Sequence[Variable] = (),
    outputs: Sequence[Variable] = (),
    regions: Mapping[str, Sequence[str]] | None = None,
    name: str = "",
    port: int = 0,
    store: str | None = None,
    guard: Guard | None = None,
) -> None:
    """Serve on loopback until stopped. `regions` lists the countries in each of the model's
    regions, and `store` is a folder or S3 address shared with the caller. A `guard` sets another
    address, with its TLS and token."""
    description = Description(name or function.__name__, inputs, outputs, regions or {})
    partner, guard = FunctionPartner(function, description), guard or Guard()
    running = server.start(partner, guard, port, Store(store) if store else None)
    if os.environ.get(STARTED_BY_HEADLAND):
        end_with_parent()
    print(f"{ANNOUNCEMENT}{guard.endpoint(running.port)}", flush=True)
    with contextlib.suppress(KeyboardInterrupt):
        running.wait()
    running.stop()
