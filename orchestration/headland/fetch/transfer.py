"""Downloads one file, with retries and resuming. It appears in the folder only when whole."""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import httpx

from headland.fetch import replies
from headland.fetch.catalogue import Wanted

_BUSY = {408, 425, 429, 500, 502, 503, 504}
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_FRESH_SECONDS = 30 * 24 * 3600
_PROGRESS_SECONDS = 3


@dataclass(frozen=True)
class Patience:
    """In seconds. The pause doubles with each retry, and polls of a queue are five pauses apart."""

    retries: int = 5
    timeout: float = 120
    pause: float = 1
    longest_pause: float = 300
    queue: float = 1800


class Failed(Exception):
    """The file could not be had."""


class Missing(Failed):
    """The publisher has no such file."""


class Unreachable(Failed):
    """The publisher's other files need not be tried."""


class _TryAgain(Exception):
    def __init__(self, cause: str, after: float = 0) -> None:
        super().__init__(cause)
        self.after = after


class Transfer:
    """Fragments and version tags lie in the hidden folder `.fetch`, which a build passes over."""

    def __init__(
        self, wanted: Wanted, folder: Path, progress: Callable[[str], None], patience: Patience
    ) -> None:
        self._wanted, self._progress, self._patience = wanted, progress, patience
        self._target = folder / wanted.publisher / f"{wanted.name}{wanted.suffix}"
        self._part = folder / ".fetch" / f"{wanted.name}.part"
        self._part_tags = self._part.with_suffix(".part.json")
        self._tags = self._part.with_suffix(".json")

    def run(self, refresh: bool) -> bool:
        """Whether a new file came."""
        self._part.parent.mkdir(parents=True, exist_ok=True)
        known = {} if refresh else _stored(self._tags)
        if not self._target.is_file() or known.get("size") != str(self._target.stat().st_size):
            known = {}
        conditions = _conditions(known)
        if known and not conditions and time.time() - self._target.stat().st_mtime < _FRESH_SECONDS:
            return False
        with httpx.Client(
            timeout=self._patience.timeout,
            follow_redirects=True,
            headers={"User-Agent": "headland", "Accept-Encoding": "identity"},
            trust_env=httpx.URL(self._wanted.root).host not in _LOOPBACK,
        ) as self._client:
            *preferred, last = (f"{self._wanted.root}/{path}" for path in self._wanted.paths)
            for url in preferred:
                try:
                    return self._with_retries(url, conditions)
                except Missing:
                    continue
            return self._with_retries(last, conditions)

    def _with_retries(self, url: str, conditions: dict[str, str]) -> bool:
        """An attempt that got further than any before does not count as a retry."""
        failures, furthest = 0, self._size()
        while True:
            try:
                return self._attempt(url, conditions)
            except (httpx.RequestError, _TryAgain) as error:
                cause = replies.printable(str(error)) or type(error).__name__
                is_resumable = self._size() > furthest and _version(_stored(self._part_tags))
                failures, furthest = failures + (not is_resumable), max(furthest, self._size())
                if failures > self._patience.retries:
                    is_down = isinstance(error, httpx.ConnectError | httpx.ConnectTimeout)
                    message = f"{httpx.URL(url).host}: {cause}, after {failures} attempts"
                    raise (Unreachable if is_down else Failed)(message) from None
                pause = max(self._patience.pause * 2**failures / 2, getattr(error, "after", 0))
                pause = min(pause, self._patience.longest_pause)
                self._progress(f"  {cause}; trying again in {pause:g} s")
                time.sleep(pause)

    def _attempt(self, url: str, conditions: dict[str, str]) -> bool:
        if not self._download(url, conditions):
            return False
        if key := replies.queue_key(replies.start_of(self._part)):
            self._part.unlink()
            self._await_queue(key)
            self._download(f"{self._wanted.root}/1.0/async/data/{key}", {})
        if not replies.is_sound(self._part, self._wanted.suffix):
            fault = replies.element(replies.start_of(self._part), "faultstring")
            self._part.unlink()
            raise _TryAgain(fault or "the reply is damaged, or is not the file")
        tags = _stored(self._part_tags) | {"size": str(self._size())}
        self._target.parent.mkdir(exist_ok=True)
        self._part.replace(self._target)
        self._tags.write_text(json.dumps(tags), encoding="utf-8")
        self._part_tags.unlink()
        return True

    def _await_queue(self, key: str) -> None:
        self._progress("  waiting in Eurostat's queue")
        deadline = time.monotonic() + self._patience.queue
        while time.monotonic() < deadline:
            reply = self._client.get(f"{self._wanted.root}/1.0/async/status/{key}")
            status = replies.element(reply.content, "status") or f"HTTP {reply.status_code}"
            if status == "AVAILABLE":
                return
            if status not in ("SUBMITTED", "PROCESSING"):
                raise _TryAgain(f"Eurostat's queue answered {status}")
            time.sleep(5 * self._patience.pause)
        raise Failed(f"still in Eurostat's queue after {self._patience.queue:g} s")

    def _download(self, url: str, conditions: dict[str, str]) -> bool:
        """A fragment is continued only if the server confirms that the file is still the same."""
        version, offset = _version(_stored(self._part_tags)), self._size()
        resume = {"Range": f"bytes={offset}-", "If-Range": version} if version and offset else {}
        with self._client.stream("GET", url, headers=resume or conditions) as reply:
            if reply.status_code == 304 and conditions:
                return False
            is_rest = reply.headers.get("Content-Range", "").startswith(f"bytes {offset}-")
            if reply.status_code == 416 or (reply.status_code == 206 and not is_rest):
                self._part.unlink(missing_ok=True)
                raise _TryAgain("the server cannot continue the download")
            _check_status(reply)
            if reply.status_code == 200:
                offset = 0
                tags = {name: reply.headers.get(name, "") for name in ("ETag", "Last-Modified")}
                self._part.write_bytes(b"")
                self._part_tags.write_text(json.dumps(tags), encoding="utf-8")
            self._receive(reply, offset)
        return True

    def _receive(self, reply: httpx.Response, offset: int) -> None:
        length = reply.headers.get("Content-Length", "")
        total = offset + int(length) if length.isdigit() else 0
        shown = time.monotonic()
        with self._part.open("ab") as stream:
            for block in reply.iter_bytes():
                if max(total, stream.tell()) > replies.LARGEST_FILE:
                    raise Failed(f"larger than the limit of {replies.LARGEST_FILE >> 30} GiB")
                stream.write(block)
                if time.monotonic() - shown > _PROGRESS_SECONDS:
                    of_total = f" of {total / 1e6:.0f}" if total else ""
                    self._progress(f"  {stream.tell() / 1e6:.0f}{of_total} MB")
                    shown = time.monotonic()

    def _size(self) -> int:
        return self._part.stat().st_size if self._part.exists() else 0


def _check_status(reply: httpx.Response) -> None:
    if reply.status_code in (200, 206):
        return
    fault = replies.element(next(reply.iter_bytes(4096), b""), "faultstring")
    cause = f"HTTP {reply.status_code} {fault}".strip()
    if reply.status_code in _BUSY:
        after = reply.headers.get("Retry-After", "")
        raise _TryAgain(cause, int(after) if after.isdigit() else 0)
    raise (Missing if reply.status_code in (404, 410) else Failed)(cause)


def _stored(path: Path) -> dict[str, str]:
    try:
        return {name: str(tag) for name, tag in json.loads(path.read_bytes()).items()}
    except (OSError, ValueError, AttributeError):
        return {}


def _version(tags: dict[str, str]) -> str:
    """A weak tag does not vouch for every byte."""
    tag = tags.get("ETag", "")
    return tag if tag and not tag.startswith("W/") else tags.get("Last-Modified", "")


def _conditions(tags: dict[str, str]) -> dict[str, str]:
    headers = {"If-None-Match": tags.get("ETag"), "If-Modified-Since": tags.get("Last-Modified")}
    return {name: tag for name, tag in headers.items() if tag}
