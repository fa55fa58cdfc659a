"""A partner that speaks coupling.proto."""

from collections.abc import Iterator
from typing import Any

import grpc

from headland.links import messages
from headland.links.variables import Arrays, PartnerError, Report
from headland_api.v1 import coupling_pb2 as api
from headland_api.v1.coupling_pb2_grpc import PartnerServiceStub
from headland_api.v1.cube_pb2 import Cube
from headland_core.errors import InputError
from headland_core.store import Store

DESCRIBE_SECONDS = 60


def failure(error: grpc.RpcError, seconds: float) -> PartnerError:
    """The phrase that follows the partner's name."""
    if error.code() == grpc.StatusCode.DEADLINE_EXCEEDED:
        return PartnerError(f"gave no answer within its deadline of {seconds:g} s")
    if error.code() == grpc.StatusCode.UNAVAILABLE:
        return PartnerError("cannot be reached, or has died")
    return PartnerError(f"failed ({error.code().name}): {error.details()}")


class RemotePartner:
    def __init__(self, channel: grpc.Channel, deadline: float, store: Store | None = None) -> None:
        self.stub, self._deadline = PartnerServiceStub(channel), deadline
        try:
            answer = self.stub.Describe(api.DescribeRequest(), timeout=DESCRIBE_SECONDS)
        except grpc.RpcError as error:
            raise failure(error, DESCRIBE_SECONDS) from None
        self.description = messages.from_message(answer)
        self._store = store if store and store.uri == self.description.store.rstrip("/") else None

    def solve(self, inputs: Arrays, round_number: int, report: Report) -> Arrays:
        cube, chunks = messages.parcel(messages.pack_plain(inputs), self._store)
        return self.exchange(api.Call(round=round_number, inputs=cube), chunks, report)

    def exchange(self, call: api.Call, chunks: Iterator[bytes], report: Report) -> Arrays:
        def requests() -> Iterator[api.SolveRequest]:
            yield api.SolveRequest(call=call)
            yield from (api.SolveRequest(chunk=chunk) for chunk in chunks)

        answers, outputs = self.stub.Solve(requests(), timeout=self._deadline), Cube()

        def received() -> Iterator[Any]:
            for answer in answers:
                if answer.HasField("progress"):
                    report(answer.progress.fraction, answer.progress.text)
                elif answer.HasField("outputs"):
                    outputs.CopyFrom(answer.outputs)
                else:
                    yield answer.chunk

        try:
            content = messages.unwrap(outputs, received(), self._store)
            if not content:
                raise PartnerError("ended the call without outputs")
            return messages.unpack_arrays(content)
        except grpc.RpcError as error:
            raise failure(error, self._deadline) from None
        except InputError as error:
            raise PartnerError(f"sent outputs that cannot be used: {error}") from None
        finally:
            # After Ctrl-C or an error, this tells the partner to stop.
            answers.cancel()
