"""What an operator sees of a server: JSON log lines and Prometheus metrics."""

import json
import logging
from contextvars import ContextVar
from datetime import UTC, datetime

from headland_core.errors import InputError

RUN_ID: ContextVar[str] = ContextVar("run_id", default="")
"""The run that the present call belongs to."""
_SECONDS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300)


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            "run_id": RUN_ID.get() or None,
            **getattr(record, "facts", {}),
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line)


def log_as_json() -> None:
    """One object a line on standard error, warnings included."""
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("headland_core").setLevel(logging.INFO)
    logging.captureWarnings(True)


class Metrics:
    """Counts and times calls, and serves the figures at /metrics."""

    def __init__(self, address: str, port: int) -> None:
        import prometheus_client as prometheus

        registry = prometheus.CollectorRegistry()
        prometheus.ProcessCollector(registry=registry)
        self.calls = prometheus.Counter(
            "headland_calls", "Calls that have ended.", ["method", "status"], registry=registry
        )
        self.seconds = prometheus.Histogram(
            "headland_call_seconds",
            "Time per call.",
            ["method"],
            buckets=_SECONDS,
            registry=registry,
        )
        self.in_progress = prometheus.Gauge(
            "headland_calls_in_progress", "Calls being worked on.", registry=registry
        )
        try:
            server, _ = prometheus.start_http_server(port, address.strip("[]"), registry)
        except OSError as error:
            raise InputError(f"Cannot serve metrics on port {port}: {error.strerror}.") from None
        self.port = server.server_port
