"""Serves a partner over gRPC."""

import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import grpc

from headland.links import messages
from headland.links.variables import Arrays, Partner, conform_all
from headland_api.v1 import coupling_pb2 as api
from headland_api.v1.coupling_pb2_grpc import add_PartnerServiceServicer_to_server
from headland_core import serving
from headland_core.errors import InputError
from headland_core.security import Guard
from headland_core.store import Store


class Cancelled(Exception):
    """Raised inside a solve, when it reports progress to a caller who has gone."""


class _Servicer:
    """Solves one call at a time, since few models are safe in threads."""

    def __init__(self, partner: Partner, store: Store | None, partial: bool) -> None:
        self._partner, self._store, self._partial = partner, store, partial
        self._worker = ThreadPoolExecutor(1)

    def Describe(self, *_: Any) -> api.DescribeResponse:
        store = self._store.uri if self._store else ""
        return messages.to_message(replace(self._partner.description, store=store))

    def Solve(self, requests: Iterator[Any], context: grpc.ServicerContext) -> Iterator[Any]:
        gone = threading.Event()
        context.add_callback(gone.set)
        news: queue.Queue[api.Progress | None] = queue.Queue()

        def report(fraction: float, text: str = "") -> None:
            if gone.is_set():
                raise Cancelled
            news.put(api.Progress(fraction=fraction, text=text))

        try:
            call = next(requests, api.SolveRequest()).call
            content = messages.unwrap(call.inputs, (part.chunk for part in requests), self._store)
            inputs = self._checked(messages.unpack_arrays(content))
            work = self._worker.submit(self._solve, inputs, call.round, report, gone)
            work.add_done_callback(lambda _: news.put(None))
            while (progress := news.get()) is not None:
                yield api.SolveResponse(progress=progress)
            shared = self._store if call.inputs.uri else None
            cube, chunks = messages.parcel(messages.pack_plain(work.result()), shared)
        except (Cancelled, grpc.RpcError):
            return
        if cube:
            yield api.SolveResponse(outputs=cube)
        yield from (api.SolveResponse(chunk=chunk) for chunk in chunks)

    def _solve(
        self, inputs: Arrays, number: int, report: Callable, gone: threading.Event
    ) -> Arrays:
        if gone.is_set():
            raise Cancelled
        return self._partner.solve(inputs, number, report)

    def _checked(self, arrays: Arrays) -> Arrays:
        variables = self._partner.description.inputs
        for name in arrays:
            self._partner.description.find("input", name)
        if self._partial:
            variables = [v.narrowed(arrays[v.name]) for v in variables if v.name in arrays]
        try:
            return conform_all(variables, arrays)
        except ValueError as error:
            raise InputError(f"The call gave {error}.") from None


def start(
    partner: Partner, guard: Guard, port: int, store: Store | None, partial: bool = False
) -> serving.Server:
    """With `partial`, an input may leave out labels."""
    if problems := partner.description.problems():
        raise InputError(f"The description is not valid: {'; '.join(problems)}.")

    def register(server: grpc.Server) -> str:
        add_PartnerServiceServicer_to_server(_Servicer(partner, store, partial), server)
        return api.DESCRIPTOR.services_by_name["PartnerService"].full_name

    return serving.serve([register], guard, port)
