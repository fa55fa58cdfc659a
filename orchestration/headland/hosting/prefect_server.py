"""Prefect servers: on loopback, with a password and with no telemetry."""

import contextlib
import os
import secrets
import shutil
import socket
import sqlite3
import sys
import tempfile
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from headland.folders import cache_folder
from headland.hosting.children import Child
from headland.hosting.hub import running_hub
from headland_core.errors import HeadlandError, InputError
from headland_core.lifeline import end_with_parent

LOOPBACK = "127.0.0.1"
QUIET = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}


def server_settings(home: Path, login: str) -> dict[str, str]:
    """For a server that keeps everything in `home`, and its clients. `login` is NAME:PASSWORD."""
    settings = {
        **QUIET,
        "PREFECT_HOME": str(home),
        "PREFECT_PROFILES_PATH": str(home / "profiles.toml"),
        "PREFECT_SERVER_API_BLOCKS_REGISTER_ON_START": "false",
        # Pages from elsewhere that are open in the user's browser must not reach it.
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": "",
        "no_proxy": ",".join(filter(None, [os.environ.get("no_proxy"), LOOPBACK])),
    }
    logins = dict.fromkeys(("PREFECT_SERVER_API_AUTH_STRING", "PREFECT_API_AUTH_STRING"), login)
    return settings | (logins if login else {})


def sqlite_database(home: Path) -> dict[str, str]:
    """Setting up an empty database takes seconds, so a new one starts from a kept copy."""
    database = home / "prefect.db"
    if not database.exists():
        with contextlib.suppress(OSError):
            shutil.copyfile(_empty_database(), database)
    return {"PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{database}"}


def _empty_database() -> Path:
    return cache_folder() / f"prefect-{version('prefect')}.db"


def lasting_api() -> bool:
    """Points this process at PREFECT_API_URL or at `headland up`, if there is either.

    Call it before importing Prefect, which reads its settings then.
    """
    os.environ.setdefault("PREFECT_LOGGING_LEVEL", "CRITICAL")
    os.environ.setdefault("PREFECT_LOGGING_INTERNAL_LEVEL", "CRITICAL")
    os.environ.update(QUIET)
    if not os.environ.get("PREFECT_API_URL") and (hub := running_hub()):
        os.environ.update(hub.prefect)
    return bool(os.environ.get("PREFECT_API_URL"))


@contextlib.contextmanager
def prefect_api() -> Iterator[Callable[[], bool]]:
    """Points this process at a lasting server, or else at one of its own.

    Yields a function that waits until the server answers, and tells whether it is a lasting one.
    """
    if lasting_api():
        yield _reachable
        return
    with tempfile.TemporaryDirectory(
        prefix="headland-prefect-", ignore_cleanup_errors=True
    ) as folder:
        home = Path(folder)
        settings = server_settings(home, f"headland:{secrets.token_urlsafe()}")
        settings |= sqlite_database(home)
        with Child(__name__, [], home / "server.log", settings) as server:
            os.environ.update(settings, PREFECT_API_URL=f"http://{LOOPBACK}:{server.port()}/api")

            def ready() -> bool:
                server.line()
                if not _empty_database().exists():
                    _keep_copy(home / "prefect.db", _empty_database())
                return False

            try:
                yield ready
            finally:
                _flush()


def _reachable() -> bool:
    with prefect_client():
        return True


@contextlib.contextmanager
def prefect_client() -> Iterator[Any]:
    """Prefect's client, with its failures worded for the user."""
    import httpx
    from prefect import get_client

    url = os.environ.get("PREFECT_API_URL")
    try:
        with get_client(sync_client=True) as client:
            client.hello()
            yield client
    except httpx.HTTPError as error:
        if isinstance(error, httpx.HTTPStatusError) and error.response.status_code == 401:
            raise InputError(f"Prefect at {url} refuses PREFECT_API_AUTH_STRING.") from None
        raise HeadlandError(f"Prefect at {url} failed: {error}") from None
    except RuntimeError as error:
        if not isinstance(error.__cause__, httpx.HTTPError):
            raise
        raise HeadlandError(f"Prefect does not answer at {url}: {error.__cause__}") from None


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
    # Only a server that is given its port lasts, and has the UI and the scheduler.
    lasting = len(sys.argv) > 1
    listener = socket.create_server((LOOPBACK, int(sys.argv[1]) if lasting else 0))
    print(listener.getsockname()[1], flush=True)

    import uvicorn
    from prefect.server.api.server import create_app

    from headland.hosting.retrying import Retrying

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            print(int(self.started), flush=True)

    app = Retrying(create_app()) if lasting else create_app(ephemeral=True)
    Server(uvicorn.Config(app, log_level="error")).run([listener])


if __name__ == "__main__":
    _serve()
