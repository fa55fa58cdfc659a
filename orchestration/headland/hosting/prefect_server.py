"""A Prefect server for the length of one command, on loopback and with no telemetry."""

import contextlib
import os
import shutil
import socket
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path

from headland.folders import cache_folder
from headland.hosting.children import Child
from headland_core.lifeline import end_with_parent

QUIET = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}


@contextlib.contextmanager
def prefect_api() -> Iterator[Callable[[], None]]:
    """Points this process at PREFECT_API_URL, or else at a server of its own.

    Yields a function that waits until the server answers. Enter before importing Prefect, which
    reads its settings then.
    """
    os.environ.setdefault("PREFECT_LOGGING_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_LOGGING_INTERNAL_LEVEL", "CRITICAL")
    os.environ.update(QUIET)
    if os.environ.get("PREFECT_API_URL"):
        yield lambda: None
        return
    with tempfile.TemporaryDirectory(
        prefix="headland-prefect-", ignore_cleanup_errors=True
    ) as home:
        database = Path(home) / "prefect.db"
        # Setting up the empty database takes seconds, so a copy of it is kept.
        empty = cache_folder() / f"prefect-{version('prefect')}.db"
        with contextlib.suppress(OSError):
            shutil.copyfile(empty, database)
        settings = {
            "PREFECT_HOME": home,
            "PREFECT_PROFILES_PATH": str(Path(home) / "profiles.toml"),
            "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{database}",
            "PREFECT_SERVER_API_BLOCKS_REGISTER_ON_START": "false",
        }
        with Child(__name__, [], Path(home) / "server.log", settings) as server:
            bypass = ",".join(filter(None, [os.environ.get("no_proxy"), "127.0.0.1"]))
            url = f"http://127.0.0.1:{server.port()}/api"
            os.environ.update(settings, PREFECT_API_URL=url, no_proxy=bypass)

            def ready() -> None:
                server.line()
                if not empty.exists():
                    _keep_copy(database, empty)

            try:
                yield ready
            finally:
                _flush()


def _keep_copy(database: Path, target: Path) -> None:
    copy = target.with_name(f"{target.name}.{os.getpid()}")
    with contextlib.suppress(OSError, sqlite3.Error):
        with (
            contextlib.closing(sqlite3.connect(database)) as source,
            contextlib.closing(sqlite3.connect(copy)) as kept,
        ):
            source.backup(kept)
        copy.replace(target)


def _flush() -> None:
    """Prefect's background senders would otherwise wait at exit for a server that is gone."""
    from prefect.events.worker import EventsWorker

    EventsWorker.drain_all(timeout=5)


def _serve() -> None:
    end_with_parent()
    listener = socket.create_server(("127.0.0.1", 0))
    print(listener.getsockname()[1], flush=True)

    import uvicorn
    from prefect.server.api.server import create_app

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            print(int(self.started), flush=True)

    Server(uvicorn.Config(create_app(ephemeral=True), log_level="error")).run([listener])


if __name__ == "__main__":
    _serve()
