"""Hosting services, with health checks, reflection and a graceful stop."""

import importlib
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from headland_api.v1 import inputs_pb2
from headland_core.calls import Gate
from headland_core.errors import InputError
from headland_core.notes import Note
from headland_core.security import Guard
from headland_core.store import Store
from headland_core.telemetry import Metrics
from headland_core.wire import MAX_CALLS, MESSAGE_OPTIONS, PING_MILLISECONDS

Registrar = Callable[[grpc.Server], str]
"""Adds one service to the server, and returns its full name."""

_OPTIONS = [
    *MESSAGE_OPTIONS,
    ("grpc.so_reuseport", 0),
    ("grpc.http2.min_ping_interval_without_data_ms", PING_MILLISECONDS // 2),
    # A client looks its address up again when it reconnects, and so finds new replicas.
    ("grpc.max_connection_age_ms", 120_000),
]


@dataclass(frozen=True)
class Host:
    """What a hosted service may touch."""

    store: Store
    input_roots: tuple[Path, ...] = ()


def note_messages(notes: Iterable[Note]) -> list[inputs_pb2.Note]:
    return [inputs_pb2.Note(topic=note.topic, text=note.text) for note in notes]


@dataclass
class Server:
    port: int
    _guard: Guard
    _health: health.HealthServicer
    _servers: list[grpc.Server]

    def serve_health(self, port: int) -> int:
        """Health alone, on a port of its own: Kubernetes' probes speak no TLS, and must be
        answered while the services are busy."""
        server = grpc.server(
            ThreadPoolExecutor(2), options=[("grpc.so_reuseport", 0)], maximum_concurrent_rpcs=16
        )
        health_pb2_grpc.add_HealthServicer_to_server(self._health, server)
        port = _listen(server, self._guard.endpoint(port), None)
        self._servers.append(server)
        return port

    def wait(self) -> None:
        self._servers[0].wait_for_termination()

    def stop(self, grace: float | None = None) -> None:
        """Takes no new call, and gives those under way `grace` seconds to finish."""
        self._health.enter_graceful_shutdown()
        self._servers[0].stop(grace).wait()
        for server in self._servers[1:]:
            server.stop(None).wait()


def registrars(services: Iterable[str], host: Host) -> list[Registrar]:
    """Those of Headland's own services, by their short names."""
    modules = (importlib.import_module(f"headland_{name}.server") for name in services)
    return [partial(module.register, host=host) for module in modules]


def serve(
    services: Iterable[Registrar],
    guard: Guard,
    port: int = 0,
    max_calls: int = MAX_CALLS,
    metrics: Metrics | None = None,
) -> Server:
    """Starts a server. Port 0 picks a free one."""
    server = grpc.server(
        ThreadPoolExecutor(max_calls),
        interceptors=[Gate(guard, metrics)],
        options=_OPTIONS,
        maximum_concurrent_rpcs=max_calls,
    )
    names = [register(server) for register in services]
    checks = health.HealthServicer()
    health_pb2_grpc.add_HealthServicer_to_server(checks, server)
    for name in ("", *names):
        checks.set(name, health_pb2.HealthCheckResponse.SERVING)
    reflection.enable_server_reflection(
        [*names, health.SERVICE_NAME, reflection.SERVICE_NAME], server
    )
    return Server(_listen(server, guard.endpoint(port), guard.tls()), guard, checks, [server])


def _listen(server: grpc.Server, endpoint: str, tls: grpc.ServerCredentials | None) -> int:
    try:
        port = server.add_secure_port(endpoint, tls) if tls else server.add_insecure_port(endpoint)
    except RuntimeError:
        raise InputError(f"Cannot listen on {endpoint}: it is taken or not allowed.") from None
    server.start()
    return port
