import contextlib
import logging
import signal
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from headland_core.errors import InputError, suggestion

Address = Annotated[
    str, Option(help="The address to listen on. Any but loopback needs TLS and a token.")
]
NoTls = Annotated[bool, Option("--no-tls", help="Serve without TLS, on any address.")]
NoToken = Annotated[bool, Option("--no-token", help="Serve without a token, on any address.")]


def serve(
    services: Annotated[
        list[str], Argument(help="database, baseline, supply, market, manure, emissions or all.")
    ],
    address: Address = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 picks a free port.")] = 50051,
    store: Annotated[
        str | None,
        Option(envvar="HEADLAND_STORE", help="A folder or s3:// address that clients share."),
    ] = None,
    input_root: Annotated[
        list[Path] | None, Option(help="A folder whose statistics the database service may read.")
    ] = None,
    health_port: Annotated[
        int | None, Option(min=0, max=65535, help="A port for gRPC health checks without TLS.")
    ] = None,
    metrics_port: Annotated[
        int | None, Option(min=0, max=65535, help="A port for Prometheus metrics.")
    ] = None,
    max_calls: Annotated[
        int, Option(min=1, max=1000, help="Calls at once. Further ones are refused.")
    ] = 16,
    grace: Annotated[
        int, Option(min=0, help="Seconds that calls get to finish when the server is stopped.")
    ] = 60,
    no_tls: NoTls = False,
    no_token: NoToken = False,
) -> None:
    """Host services until stopped. Each call is logged as a JSON line on standard error.

    The token comes from HEADLAND_TOKEN, and TLS from HEADLAND_TLS_CERT and HEADLAND_TLS_KEY.

    Example: headland serve supply market --port 50051 --store /data/store
    """
    from headland_core.security import Guard
    from headland_core.wire import SERVICES

    for name in services:
        if name not in (*SERVICES, "all"):
            raise InputError(f"There is no service '{name}'. {suggestion(name, SERVICES)}")
    names = SERVICES if "all" in services else dict.fromkeys(services)
    guard = Guard.from_environment(address, no_tls, no_token)

    from headland.folders import cache_folder
    from headland_core import serving
    from headland_core.store import Store
    from headland_core.telemetry import Metrics, log_as_json

    log_as_json()
    host = serving.Host(Store(store or str(cache_folder() / "store")), tuple(input_root or ()))
    metrics = None if metrics_port is None else Metrics(address, metrics_port)
    server = serving.serve(serving.registrars(names, host), guard, port, max_calls, metrics)
    with contextlib.suppress(KeyboardInterrupt):
        line = f"Serving {', '.join(names)} on {guard.endpoint(server.port)}"
        if health_port is not None:
            line += f", health on {guard.endpoint(server.serve_health(health_port))}"
        if metrics:
            line += f", metrics on {guard.endpoint(metrics.port)}"
        print(f"{line} with the store {host.store.uri}", flush=True)
        server.wait()
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    logging.getLogger("headland_core").info("stopping")
    server.stop(grace)
