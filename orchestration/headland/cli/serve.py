import contextlib
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from headland_core.errors import InputError, suggestion


def serve(
    services: Annotated[
        list[str], Argument(help="database, baseline, supply, market, manure, emissions or all.")
    ],
    port: Annotated[int, Option(min=0, max=65535, help="0 picks a free port.")] = 50051,
    store: Annotated[
        str | None,
        Option(envvar="HEADLAND_STORE", help="A folder or s3:// address that clients share."),
    ] = None,
    input_root: Annotated[
        list[Path] | None, Option(help="A folder whose statistics the database service may read.")
    ] = None,
) -> None:
    """Host services on loopback until stopped.

    Example: headland serve supply market --port 50051 --store /data/store
    """
    from headland.folders import cache_folder
    from headland_core import serving
    from headland_core.store import Store
    from headland_core.wire import SERVICES

    for name in services:
        if name not in (*SERVICES, "all"):
            raise InputError(f"There is no service '{name}'. {suggestion(name, SERVICES)}")
    names = SERVICES if "all" in services else dict.fromkeys(services)
    host = serving.Host(Store(store or str(cache_folder() / "store")), tuple(input_root or ()))
    server, port = serving.start(names, host, port)
    print(
        f"Serving {', '.join(names)} on 127.0.0.1:{port} with the store {host.store.uri}",
        flush=True,
    )
    with contextlib.suppress(KeyboardInterrupt):
        server.wait_for_termination()
    server.stop(grace=30).wait()
