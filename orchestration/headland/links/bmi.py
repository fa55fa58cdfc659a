"""A partner that implements the Basic Model Interface, reached through grpc4bmi."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import grpc
import numpy as np

from headland.links.remote import DESCRIBE_SECONDS, failure
from headland.links.variables import Arrays, Description, PartnerError, Report, Variable
from headland.scenario.link_keys import BmiKeys
from headland_core.errors import InputError


class _Deadline(grpc.UnaryUnaryClientInterceptor):
    """grpc4bmi's own calls have none."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds

    def intercept_unary_unary(self, continuation: Callable, details: Any, request: Any) -> Any:
        return continuation(details._replace(timeout=self._seconds), request)


class BmiPartner:
    """A solve initialises the model, sets its inputs, runs it to its end time and finalises it, so
    that no solve depends on an earlier one."""

    def __init__(self, channel: grpc.Channel, keys: BmiKeys, deadline: float) -> None:
        try:
            from grpc4bmi.bmi_grpc_client import BmiClient
        except ImportError:
            raise InputError("BMI partners need Headland's extra `bmi`.") from None
        self._keys, self._deadline = keys, deadline
        try:
            timed = grpc.intercept_channel(channel, _Deadline(deadline))
            self._model = BmiClient(timed, timeout=min(deadline, DESCRIBE_SECONDS))
        except grpc.FutureTimeoutError:
            raise PartnerError("cannot be reached") from None
        with self._initialised() as model:
            self.description = Description(
                model.get_component_name(),
                [self._variable(name, True) for name in model.get_input_var_names()],
                [self._variable(name, False) for name in model.get_output_var_names()],
            )

    @contextlib.contextmanager
    def _initialised(self) -> Iterator[Any]:
        try:
            self._model.initialize(self._keys.config)
            yield self._model
            self._model.finalize()
        except grpc.RpcError as error:
            if hasattr(error, "code"):
                raise failure(error, self._deadline) from None
            raise PartnerError(f"failed: {error}") from None

    def _variable(self, name: str, is_input: bool) -> Variable:
        """An input that no wire sets keeps the model's own value."""
        size = self._model.get_var_nbytes(name) // self._model.get_var_itemsize(name)
        if size == len(self._keys.regions):
            dims: dict[str, Any] = {"region": self._keys.regions}
        else:
            dims = {"cell": range(size)} if size > 1 else {}
        return Variable(name, self._model.get_var_units(name), dims, optional=is_input)

    def solve(self, inputs: Arrays, round_number: int, report: Report) -> Arrays:
        with self._initialised() as model:
            for name, array in inputs.items():
                model.set_value(name, array.values.ravel().astype(model.get_var_type(name)))
            model.update_until(model.get_end_time())
            outputs = {}
            for variable in self.description.outputs:
                blank = variable.array(0.0)
                values = np.empty(blank.size, dtype=model.get_var_type(variable.name))
                outputs[variable.name] = variable.array(
                    model.get_value(variable.name, values).reshape(blank.shape)
                )
            return outputs
