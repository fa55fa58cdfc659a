"""What happens around every call: the token check, the mapping of errors, the log line."""

import contextlib
import logging
import time
from collections.abc import Callable, Iterator
from typing import Any

import grpc

from headland_core.errors import HeadlandError
from headland_core.security import Guard
from headland_core.telemetry import RUN_ID, Metrics
from headland_core.wire import RUN_ID_HEADER, STATUS

log = logging.getLogger(__name__)

_LONGEST_ERROR = 2500


class Gate(grpc.ServerInterceptor):
    """Health checks are open to all. Everything else needs the token, if there is one."""

    def __init__(self, guard: Guard, metrics: Metrics | None) -> None:
        self._guard, self._metrics = guard, metrics

    def intercept_service(self, continuation: Callable, details: Any) -> Any:
        handler = continuation(details)
        if handler is None or details.method == "/grpc.health.v1.Health/Check":
            return handler
        headers = dict(details.invocation_metadata)
        if not self._guard.admits(headers.get("authorization", "")):
            # As a stream, the call is refused before its message is read.
            handler = grpc.stream_stream_rpc_method_handler(_refuse)
        elif details.method.startswith("/grpc."):
            return handler
        kind = "_".join(
            "stream" if streams else "unary"
            for streams in (handler.request_streaming, handler.response_streaming)
        )
        answer = getattr(handler, kind)
        call = details.method.rpartition("/")[2], headers.get(RUN_ID_HEADER, "")[:64]

        def single(request: Any, context: Any) -> Any:
            with self._recording(*call, context), _reporting(context):
                return answer(request, context)

        def streamed(request: Any, context: Any) -> Iterator[Any]:
            with self._recording(*call, context), _reporting(context):
                yield from answer(request, context)

        return handler._replace(**{kind: streamed if handler.response_streaming else single})

    @contextlib.contextmanager
    def _recording(self, method: str, run_id: str, context: Any) -> Iterator[None]:
        RUN_ID.set(run_id)
        started = time.perf_counter()
        if self._metrics:
            self._metrics.in_progress.inc()
        try:
            yield
        finally:
            seconds = time.perf_counter() - started
            status = (context.code() or grpc.StatusCode.OK).name
            facts = {"method": method, "status": status, "seconds": round(seconds, 4)}
            if status != "OK":
                facts["error"] = (context.details() or b"").decode(errors="replace")
            log.info("call", extra={"facts": facts | {"peer": context.peer()}})
            if self._metrics:
                self._metrics.in_progress.dec()
                self._metrics.calls.labels(method, status).inc()
                self._metrics.seconds.labels(method).observe(seconds)


def _refuse(_: Any, context: grpc.ServicerContext) -> None:
    context.abort(grpc.StatusCode.UNAUTHENTICATED, "The token is missing or wrong.")


@contextlib.contextmanager
def _reporting(context: Any) -> Iterator[None]:
    try:
        yield
    except HeadlandError as error:
        context.abort(STATUS.get(error.exit_status, grpc.StatusCode.INTERNAL), _short(str(error)))
    except Exception as error:
        # A handler that has set its own status ends by raising.
        if context.code() is not None:
            raise
        log.exception("A call failed")
        context.abort(grpc.StatusCode.INTERNAL, _short(f"{type(error).__name__}: {error}"))


def _short(text: str) -> str:
    """The status travels in a header, where a byte outside ASCII takes three."""
    return text.encode(errors="replace")[:_LONGEST_ERROR].decode(errors="ignore")
