"""Hosting services: health checks, reflection and the mapping of errors."""

import contextlib
import importlib
import logging
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from headland_api.v1 import inputs_pb2
from headland_core.errors import HeadlandError, InputError, SolveError
from headland_core.notes import Note
from headland_core.store import Store
from headland_core.wire import MESSAGE_OPTIONS, STATUS

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Host:
    """What a hosted service may touch."""

    store: Store
    input_roots: tuple[Path, ...] = ()


def note_messages(notes: Iterable[Note]) -> list[inputs_pb2.Note]:
    return [inputs_pb2.Note(topic=note.topic, text=note.text) for note in notes]


@contextlib.contextmanager
def _reporting(context: grpc.ServicerContext) -> Iterator[None]:
    try:
        yield
    except (InputError, SolveError) as error:
        context.abort(STATUS[error.exit_status], str(error)[:2500])
    except HeadlandError as error:
        context.abort(grpc.StatusCode.INTERNAL, str(error)[:2500])
    except Exception as error:
        log.exception("A call failed")
        context.abort(grpc.StatusCode.INTERNAL, f"{type(error).__name__}: {error}"[:2500])


class _ReportErrors(grpc.ServerInterceptor):
    def intercept_service(self, continuation: Callable, details: Any) -> Any:
        handler = continuation(details)
        if handler is None or not details.method.startswith("/headland_api."):
            return handler

        def single(request: Any, context: grpc.ServicerContext) -> Any:
            with _reporting(context):
                return handler.unary_unary(request, context)

        def streamed(request: Any, context: grpc.ServicerContext) -> Iterator[Any]:
            with _reporting(context):
                yield from handler.unary_stream(request, context)

        if handler.response_streaming:
            return handler._replace(unary_stream=streamed)
        return handler._replace(unary_unary=single)


def start(services: Iterable[str], host: Host, port: int = 0) -> tuple[grpc.Server, int]:
    """Serve on loopback, and return the server with its port."""
    server = grpc.server(
        ThreadPoolExecutor(8),
        interceptors=[_ReportErrors()],
        options=[*MESSAGE_OPTIONS, ("grpc.so_reuseport", 0)],
    )
    names = [
        importlib.import_module(f"headland_{service}.server").register(server, host)
        for service in services
    ]
    checks = health.HealthServicer()
    health_pb2_grpc.add_HealthServicer_to_server(checks, server)
    for name in ("", *names):
        checks.set(name, health_pb2.HealthCheckResponse.SERVING)
    reflection.enable_server_reflection(
        [*names, health.SERVICE_NAME, reflection.SERVICE_NAME], server
    )
    try:
        port = server.add_insecure_port(f"127.0.0.1:{port}")
    except RuntimeError:
        raise InputError(f"Port {port} is taken or not allowed.") from None
    server.start()
    return server, port
