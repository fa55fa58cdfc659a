"""Clients of the six services, wherever they run."""

import contextlib
import importlib
import json
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import grpc

from headland.hosting.children import Child
from headland_core.errors import HeadlandError, InputError, SolveError
from headland_core.store import Store
from headland_core.wire import MESSAGE_OPTIONS, SERVICES, STATUS

Address = Callable[[], str]

_MOST_SUPPLY_PROCESSES = 4
_RETRY = {
    "maxAttempts": 4,
    "initialBackoff": "0.2s",
    "maxBackoff": "2s",
    "backoffMultiplier": 2,
    "retryableStatusCodes": ["UNAVAILABLE"],
}
_SERVICE_CONFIG = {
    "loadBalancingConfig": [{"round_robin": {}}],
    "methodConfig": [{"name": [{}], "retryPolicy": _RETRY}],
}
_OPTIONS = [
    *MESSAGE_OPTIONS,
    ("grpc.service_config", json.dumps(_SERVICE_CONFIG)),
    ("grpc.per_rpc_retry_buffer_size", 2**23),
    ("grpc.enable_http_proxy", 0),
]


class Services:
    """`call("market", "SolveMarket", **fields)` sends that RPC's request and returns its answer."""

    def __init__(self, store: Store, addresses: dict[str, list[Address]]) -> None:
        self.store = store
        self._addresses = addresses
        self._channels: dict[str, grpc.Channel] = {}

    def replicas(self, service: str) -> int:
        return len(self._addresses[service])

    def call(self, service: str, method: str, replica: int = 0, /, **fields: Any) -> Any:
        with self._translating(service):
            return self._send(service, method, replica, fields)

    def stream(self, service: str, method: str, **fields: Any) -> Iterator[Any]:
        with self._translating(service):
            yield from self._send(service, method, 0, fields)

    def _send(self, service: str, method: str, replica: int, fields: dict[str, Any]) -> Any:
        address = self._addresses[service][replica % self.replicas(service)]()
        if address not in self._channels:
            self._channels[address] = grpc.insecure_channel(address, _OPTIONS)
        messages = importlib.import_module(f"headland_api.v1.{service}_pb2")
        stubs = importlib.import_module(f"headland_api.v1.{service}_pb2_grpc")
        stub = getattr(stubs, f"{service.title()}ServiceStub")(self._channels[address])
        return getattr(stub, method)(getattr(messages, f"{method}Request")(**fields))

    @contextlib.contextmanager
    def _translating(self, service: str) -> Iterator[None]:
        try:
            yield
        except grpc.RpcError as error:
            for kind in (InputError, SolveError):
                if error.code() == STATUS[kind.exit_status]:
                    raise kind(error.details()) from None
            raise HeadlandError(f"The {service} service failed: {error.details()}") from None

    def close(self) -> None:
        for channel in self._channels.values():
            channel.close()


@contextlib.contextmanager
def connect(input_roots: Iterable[Path] = ()) -> Iterator[Services]:
    """The services that the environment names, and the others on loopback until the block ends."""
    addresses = {name: named for name in SERVICES if (named := _configured(name))}
    if addresses and not os.environ.get("HEADLAND_STORE"):
        raise InputError("HEADLAND_STORE must name the store that the configured services use.")
    with contextlib.ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="headland-")))
        location = os.environ.get("HEADLAND_STORE") or str(scratch / "store")
        missing = [name for name in SERVICES if name not in addresses]
        spare_cores = min((os.cpu_count() or 1) - 1, _MOST_SUPPLY_PROCESSES) - 1
        hosts = [missing] * bool(missing) + [["supply"]] * spare_cores * ("supply" in missing)
        options = [f"--store={location}", *(f"--input-root={root}" for root in input_roots)]
        for number, names in enumerate(hosts):
            log = scratch / f"host-{number}.log"
            child = stack.enter_context(Child("headland_core.embedded", [*names, *options], log))
            for name in names:
                addresses.setdefault(name, []).append(_loopback(child))
        yield stack.enter_context(contextlib.closing(Services(Store(location), addresses)))


def _loopback(child: Child) -> Address:
    return lambda: f"127.0.0.1:{child.port()}"


def _configured(service: str) -> list[Address]:
    text = os.environ.get(f"HEADLAND_{service.upper()}") or os.environ.get("HEADLAND_SERVICES", "")
    return [address.strip for address in text.split(",") if address.strip()]
