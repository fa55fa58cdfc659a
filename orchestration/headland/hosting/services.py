"""Clients of the six services, wherever they run."""

import contextlib
import importlib
import os
import secrets
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import grpc

from headland.hosting.children import Child
from headland.hosting.hub import Hub, running_hub
from headland_core.channels import open_channel
from headland_core.errors import HeadlandError, InputError, SolveError
from headland_core.security import LOOPBACK, Credentials
from headland_core.store import Store
from headland_core.wire import RUN_ID_HEADER, SERVICES, STATUS

_MOST_SUPPLY_PROCESSES = 4
_RETRY_SECONDS = 30
_SECONDS_WHILE_BUSY = 600


@dataclass(frozen=True)
class Replica:
    address: Callable[[], str]
    """Waits for a host that is still starting."""
    credentials: Credentials
    retry_seconds: float = 0
    """How long it may take to come back."""


class Services:
    """`call("market", "SolveMarket", **fields)` sends that RPC's request and returns its answer.

    Services keep no state, so a call that is lost goes to the next replica, or is sent again.
    """

    def __init__(self, store: Store, replicas: dict[str, list[Replica]], shards: int = 0) -> None:
        self.store = store
        self._replicas, self._shards = replicas, shards
        self._channels: dict[str, grpc.Channel] = {}
        self._lock = threading.Lock()
        self._closed = threading.Event()
        self.run_id = str(uuid.uuid4())
        """Travels with every call, and stands in the services' logs."""

    def replicas(self, service: str) -> int:
        """How many parts to split the service's work into."""
        return (service == "supply" and self._shards) or len(self._replicas[service])

    def call(self, service: str, method: str, replica: int = 0, /, **fields: Any) -> Any:
        replicas = self._replicas[service]
        first_failure, failures = 0.0, 0
        while True:
            chosen = replicas[(replica + failures) % len(replicas)]
            try:
                return self._send(service, method, chosen, fields)
            except grpc.RpcError as error:
                first_failure, failures = first_failure or time.monotonic(), failures + 1
                patience = _patience(error, chosen)
                rounds, rest = divmod(failures, len(replicas))
                expired = not rest and time.monotonic() - first_failure >= (patience or 0)
                pause = 0 if rest else min(0.1 * 2 ** min(rounds, 5), 2)
                if patience is None or expired or self._closed.wait(pause):
                    raise _worded(error, service, chosen) from None

    def stream(self, service: str, method: str, **fields: Any) -> Iterator[Any]:
        replica = self._replicas[service][0]
        try:
            yield from self._send(service, method, replica, fields)
        except grpc.RpcError as error:
            raise _worded(error, service, replica) from None

    def _send(self, service: str, method: str, replica: Replica, fields: dict[str, Any]) -> Any:
        address = replica.address()
        with self._lock:
            if address not in self._channels:
                self._channels[address] = open_channel(address, replica.credentials)
        messages = importlib.import_module(f"headland_api.v1.{service}_pb2")
        stubs = importlib.import_module(f"headland_api.v1.{service}_pb2_grpc")
        stub = getattr(stubs, f"{service.title()}ServiceStub")(self._channels[address])
        request = getattr(messages, f"{method}Request")(**fields)
        return getattr(stub, method)(request, metadata=[(RUN_ID_HEADER, self.run_id)])

    def close(self) -> None:
        self._closed.set()
        for channel in self._channels.values():
            channel.close()


def _patience(error: grpc.RpcError, replica: Replica) -> float | None:
    """For how many seconds a call that failed so is worth repeating."""
    if error.code() in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED):
        return replica.retry_seconds
    busy = error.code() == grpc.StatusCode.RESOURCE_EXHAUSTED and "Concurrent" in error.details()
    return _SECONDS_WHILE_BUSY if busy else None


def _worded(error: grpc.RpcError, service: str, replica: Replica) -> HeadlandError:
    for kind in (InputError, SolveError):
        if error.code() == STATUS[kind.exit_status]:
            return kind(error.details())
    where = f"The {service} service at {replica.address()}"
    if error.code() == grpc.StatusCode.UNAUTHENTICATED:
        return InputError(f"{where} refuses the token. Check HEADLAND_TOKEN.")
    if error.code() == grpc.StatusCode.UNIMPLEMENTED:
        return HeadlandError(f"{where} is another service or another version.")
    if error.code() == grpc.StatusCode.UNAVAILABLE:
        return HeadlandError(f"{where} does not answer: {error.details()}")
    return HeadlandError(f"The {service} service failed: {error.details()}")


@contextlib.contextmanager
def connect(input_roots: Iterable[Path] = ()) -> Iterator[Services]:
    """The services that the environment names, or else those of `headland up`. The others run on
    loopback until the block ends."""
    roots = tuple(input_roots)
    replicas = {name: named for name in SERVICES if (named := _configured(name))}
    location = os.environ.get("HEADLAND_STORE")
    if replicas and not location:
        raise InputError("HEADLAND_STORE must name the store that the configured services use.")
    if not replicas and (hub := running_hub()) and _runs_this_code(hub):
        # The hub's database service may not read this command's files.
        shared = [name for name in SERVICES if not (roots and name == "database")]
        replicas, location = {name: _of_hub(hub, name) for name in shared}, hub.store
    shards = _number("HEADLAND_SUPPLY_SHARDS", 0)
    with contextlib.ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="headland-")))
        location = location or str(scratch / "store")
        store, token = Store(location), secrets.token_urlsafe()
        missing = [name for name in SERVICES if name not in replicas]
        options = [f"--store={location}", *(f"--input-root={root}" for root in roots)]
        for names, child in embed(missing, options, token, scratch, stack):
            for name in names:
                replicas.setdefault(name, []).append(Replica(_loopback(child), Credentials(token)))
        yield stack.enter_context(contextlib.closing(Services(store, replicas, shards)))


def embed(
    services: list[str], options: list[str], token: str, logs: Path, stack: contextlib.ExitStack
) -> list[tuple[list[str], Child]]:
    """Starts one host for the services, and more for supply as the cores allow."""
    spare_cores = min((os.cpu_count() or 1) - 1, _MOST_SUPPLY_PROCESSES) - 1
    hosts = [services] * bool(services) + [["supply"]] * spare_cores * ("supply" in services)
    children = []
    for number, names in enumerate(hosts):
        log, secret = logs / f"services-{number}.log", {"HEADLAND_TOKEN": token}
        child = Child("headland_core.embedded", [*names, *options], log, secret)
        children.append((names, stack.enter_context(child)))
    return children


def _loopback(child: Child) -> Callable[[], str]:
    return lambda: f"{LOOPBACK}:{child.port()}"


def _runs_this_code(hub: Hub) -> bool:
    from headland.stages import code_digest

    return hub.code == code_digest(*SERVICES)


def _of_hub(hub: Hub, service: str) -> list[Replica]:
    return [Replica(address.strip, Credentials(hub.token)) for address in hub.addresses[service]]


def _configured(service: str) -> list[Replica]:
    text = os.environ.get(f"HEADLAND_{service.upper()}") or os.environ.get("HEADLAND_SERVICES", "")
    seconds = _number("HEADLAND_RETRY_SECONDS", _RETRY_SECONDS)
    return [
        Replica(address.strip, Credentials.from_environment(), seconds)
        for address in text.split(",")
        if address.strip()
    ]


def _number(variable: str, default: int) -> int:
    text = os.environ.get(variable, "").strip() or str(default)
    if not text.isdecimal():
        raise InputError(f"{variable} must be a whole number, not '{text}'.")
    return int(text)
