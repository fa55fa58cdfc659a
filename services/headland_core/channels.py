"""A client's channel to one address, with its token and its run's id on every call."""

import json
from collections.abc import Callable
from typing import Any

import grpc

from headland_core.security import Credentials
from headland_core.wire import MESSAGE_OPTIONS, PING_MILLISECONDS, RUN_ID_HEADER

_OPTIONS = [
    *MESSAGE_OPTIONS,
    # A name with several addresses, such as a headless Service, shares the calls among them.
    ("grpc.service_config", json.dumps({"loadBalancingConfig": [{"round_robin": {}}]})),
    ("grpc.dns_min_time_between_resolutions_ms", 2000),
    ("grpc.max_reconnect_backoff_ms", 2000),
    ("grpc.keepalive_time_ms", PING_MILLISECONDS),
    ("grpc.keepalive_timeout_ms", PING_MILLISECONDS),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.enable_http_proxy", 0),
]


class _Headers(
    grpc.UnaryUnaryClientInterceptor,
    grpc.UnaryStreamClientInterceptor,
    grpc.StreamUnaryClientInterceptor,
    grpc.StreamStreamClientInterceptor,
):
    def __init__(self, headers: list[tuple[str, str]]) -> None:
        self._headers = headers

    def _add(self, continuation: Callable, details: Any, request: Any) -> Any:
        metadata = [*(details.metadata or ()), *self._headers]
        return continuation(details._replace(metadata=metadata), request)

    intercept_unary_unary = intercept_unary_stream = _add
    intercept_stream_unary = intercept_stream_stream = _add


def open_channel(address: str, credentials: Credentials, run_id: str = "") -> grpc.Channel:
    if tls := credentials.tls(address):
        name = credentials.server_name
        named = [("grpc.ssl_target_name_override", name)] if name else []
        channel = grpc.secure_channel(address, tls, [*_OPTIONS, *named])
    else:
        channel = grpc.insecure_channel(address, _OPTIONS)
    headers = [("authorization", f"Bearer {credentials.token}")] if credentials.token else []
    headers += [(RUN_ID_HEADER, run_id)] if run_id else []
    return grpc.intercept_channel(channel, _Headers(headers))
