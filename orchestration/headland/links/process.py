"""A partner's process. Its command is a list of words that no shell ever sees."""

import collections
import contextlib
import os
import queue
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence

from headland.links.variables import PartnerError
from headland_core.errors import InputError

ANNOUNCEMENT = "listening on "
STARTED_BY_HEADLAND = "HEADLAND_PARTNER"
_SECRETS = (
    "HEADLAND_TOKEN",
    "HEADLAND_TOKEN_FILE",
    "HEADLAND_TLS_KEY",
    "PREFECT_API_KEY",
    "PREFECT_API_AUTH_STRING",
)


class Process:
    """`python` as the first word means the Python that runs Headland."""

    def __init__(self, name: str, command: Sequence[str], folder: str) -> None:
        self._name = name
        words = [sys.executable if command[0] == "python" else command[0], *command[1:]]
        settings = {key: value for key, value in os.environ.items() if key not in _SECRETS}
        try:
            self._process = subprocess.Popen(
                words,
                cwd=folder or None,
                env=settings | {STARTED_BY_HEADLAND: name},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        except OSError as error:
            raise InputError(f"Partner '{name}' cannot be started: {error}.") from None
        self._last: collections.deque[str] = collections.deque(maxlen=8)
        self._ports: queue.Queue[int | None] = queue.Queue()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self) -> None:
        for raw in self._process.stdout or ():
            line = raw.decode(errors="replace").rstrip()
            if match := re.search(re.escape(ANNOUNCEMENT) + r"127\.0\.0\.1:(\d+)", line):
                self._ports.put(int(match[1]))
            elif line:
                self._last.append(line[:300])
        self._ports.put(None)

    def address(self, seconds: float) -> str:
        """Waits for the process to say where it listens."""
        try:
            port = self._ports.get(timeout=seconds)
        except queue.Empty:
            port = None
        if port is None:
            line = f"{ANNOUNCEMENT}127.0.0.1:PORT"
            raise PartnerError(f"Partner '{self._name}' did not print '{line}'.{self.last_words()}")
        return f"127.0.0.1:{port}"

    def wait(self, seconds: float) -> int | None:
        """The exit status, or None if it still runs."""
        if self._process.stdin:
            self._process.stdin.close()
        try:
            return self._process.wait(seconds)
        except subprocess.TimeoutExpired:
            return None

    def last_words(self) -> str:
        self._reader.join(0.5)
        return " Its last output:\n" + "\n".join(self._last) if self._last else ""

    def __enter__(self) -> "Process":
        return self

    def __exit__(self, *_: object) -> None:
        """Ends the process, and those that it started."""
        if self._process.returncode is None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                if sys.platform != "win32":
                    os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
        self.wait(10)
