"""`headland up`: the services, a Prefect server and a worker, on loopback."""

import contextlib
import os
import secrets
import socket
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import filelock

from headland.folders import cache_folder
from headland.hosting import prefect_server
from headland.hosting.children import Child
from headland.hosting.hub import Hub, announce, only_hub, write_private
from headland.hosting.services import embed
from headland.hosting.workspace import FOLDERS
from headland.stages import code_digest
from headland_core.errors import InputError
from headland_core.security import LOOPBACK
from headland_core.wire import SERVICES

_DATABASE = "PREFECT_SERVER_DATABASE_CONNECTION_URL"


@dataclass(frozen=True)
class Hosted:
    url: str
    login: str
    logs: Path
    children: list[Child]


@contextlib.contextmanager
def host_everything(
    workspace: Path, port: int, runs_at_once: int, password: bool
) -> Iterator[Hosted]:
    _check_port(port)
    with only_hub(), contextlib.ExitStack() as stack:
        home = _prepare(workspace, stack)
        login = _login(home) if password else ""
        prefect = prefect_server.server_settings(home, login)
        settings = prefect | {"PREFECT_SERVER_UI_API_URL": "/api"}
        settings |= {"PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui")}
        settings |= {"PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "10"}
        settings |= {} if os.environ.get(_DATABASE) else prefect_server.sqlite_database(home)
        server = Child(prefect_server.__name__, [str(port)], home / "prefect.log", settings)
        stack.enter_context(server)

        store = os.environ.get("HEADLAND_STORE") or str(cache_folder() / "store")
        store = store if "://" in store else str(Path(store).resolve())
        token = secrets.token_urlsafe()
        options = [f"--store={store}", f"--input-root={workspace / 'inputs'}", "--log-calls"]
        hosts = embed(list(SERVICES), options, token, home, stack)
        addresses = {
            name: [f"{LOOPBACK}:{child.port()}" for names, child in hosts if name in names]
            for name in SERVICES
        }
        url = f"http://{LOOPBACK}:{server.port()}"
        prefect |= {"PREFECT_API_URL": f"{url}/api", "PREFECT_UI_URL": url}
        hub = Hub(str(workspace), store, addresses, token, prefect, code_digest(*SERVICES))
        server.line()
        worker = Child(
            "headland.hosting.worker", [str(runs_at_once)], home / "worker.log", _for_workers(hub)
        )
        stack.enter_context(worker).line()
        announce(hub)
        yield Hosted(url, login, home, [server, worker, *(child for _, child in hosts)])


def _check_port(port: int) -> None:
    try:
        socket.create_server((LOOPBACK, port)).close()
    except OSError:
        raise InputError(f"Port {port} is taken or not allowed. Choose another --port.") from None


def _prepare(workspace: Path, stack: contextlib.ExitStack) -> Path:
    """Makes the folders, and returns the one for Prefect's database and the logs."""
    home = workspace / ".headland"
    try:
        for name in FOLDERS:
            (workspace / name).mkdir(parents=True, exist_ok=True)
        home.mkdir(mode=0o700, exist_ok=True)
        stack.enter_context(filelock.FileLock(home / "up.lock", timeout=0))
    except filelock.Timeout:
        raise InputError(f"Another `headland up` uses {workspace}.") from None
    except OSError as error:
        raise InputError(f"Cannot use {workspace} as the workspace: {error.strerror}.") from None
    return home


def _login(home: Path) -> str:
    """Kept, so that the browser need not be told again after a restart."""
    file = home / "password"
    if not file.exists() or not file.read_text(encoding="utf-8").strip():
        write_private(file, f"headland:{secrets.token_urlsafe(16)}")
    return file.read_text(encoding="utf-8").strip()


def _for_workers(hub: Hub) -> dict[str, str]:
    partners = os.environ.get("HEADLAND_PARTNERS", "")
    return {
        **hub.prefect,
        **{f"HEADLAND_{name.upper()}": ",".join(found) for name, found in hub.addresses.items()},
        "HEADLAND_HOSTED": "1",
        "HEADLAND_WORKSPACE": hub.workspace,
        "HEADLAND_CACHE": str(cache_folder().resolve()),
        "HEADLAND_STORE": hub.store,
        "HEADLAND_TOKEN": hub.token,
        "HEADLAND_TOKEN_FILE": "",
        "HEADLAND_TLS_CA": "",
        "PREFECT_WORKER_QUERY_SECONDS": "2",
        "PREFECT_WORKER_PREFETCH_SECONDS": "2",
        # Flow runs start in a folder of their own.
        "HEADLAND_PARTNERS": partners and str(Path(partners).resolve()),
    }
