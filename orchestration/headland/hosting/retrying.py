"""Repeats requests that Prefect answers with 503 because SQLite is locked.

Prefect's Python client does so itself. Its UI does not, and would drop a submitted form.
"""

import asyncio
from collections.abc import Callable
from typing import Any

_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2)


class Retrying:
    """Wraps an ASGI application."""

    def __init__(self, app: Callable) -> None:
        self._app = app

    async def __call__(self, scope: dict[str, Any], receive: Callable, send: Callable) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        received: list[Any] = []
        for pause in (*_PAUSES, None):
            attempt = _Attempt(received, receive, send, is_last=pause is None)
            try:
                await self._app(dict(scope), attempt.receive, attempt.send)
            except Exception:
                # The application answers first, and then raises what went wrong.
                if not attempt.withheld:
                    raise
            if not attempt.withheld:
                break
            await asyncio.sleep(pause or 0)


class _Attempt:
    """Replays what earlier attempts have read of the request, and withholds a 503."""

    def __init__(
        self, received: list[Any], receive: Callable, send: Callable, is_last: bool
    ) -> None:
        self._received, self._replay = received, list(received)
        self._receive, self._send, self._is_last = receive, send, is_last
        self.withheld = False

    async def receive(self) -> Any:
        if self._replay:
            return self._replay.pop(0)
        self._received.append(await self._receive())
        return self._received[-1]

    async def send(self, message: dict[str, Any]) -> None:
        self.withheld |= message.get("status") == 503 and not self._is_last
        if not self.withheld:
            await self._send(message)
