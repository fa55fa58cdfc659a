"""Child processes that announce a port and never outlive this process."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping
from pathlib import Path

from headland_core.errors import HeadlandError

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class Child:
    """Runs `python -m module`. The child watches its standard input, and exits when that closes.

    It has a session of its own, so Ctrl-C reaches this process alone, which then ends it.
    """

    def __init__(
        self,
        module: str,
        arguments: list[str],
        log: Path,
        settings: Mapping[str, str] | None = None,
    ) -> None:
        self._module, self._log, self._port = module, log, 0
        self._lock = threading.Lock()
        with log.open("ab") as errors:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", module, *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                env={**os.environ, **_ONE_THREAD, **(settings or {})},
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )

    def port(self) -> int:
        """The first number that the child prints. Waits for it."""
        with self._lock:
            self._port = self._port or self.line()
        return self._port

    def line(self) -> int:
        """The next number that the child prints. Zero means that it failed."""
        line = self._process.stdout.readline() if self._process.stdout else b""
        if not line.strip().isdigit() or not int(line):
            raise HeadlandError(f"{self._module} did not start:\n{self.log()}")
        return int(line)

    def check(self) -> None:
        if self._process.poll() is not None:
            raise HeadlandError(f"{self._module} has ended:\n{self.log()}")

    def log(self) -> str:
        return self._log.read_text(errors="replace")[-3000:]

    def __enter__(self) -> "Child":
        return self

    def __exit__(self, *_: object) -> None:
        with self._process:
            if sys.platform != "win32":
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
