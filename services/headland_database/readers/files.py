"""Opens plain, gzipped and zipped files, within limits on their size."""

import contextlib
import gzip
import io
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

from headland_core.errors import InputError
from headland_core.text import WINDOWS_FALLBACK, encoding_of

LARGEST_STREAM = 32 * 2**30
LARGEST_DOCUMENT = 256 * 2**20
"""For workbooks and JSON, which are read whole."""
LARGEST_EXPANSION = 200
MOST_MEMBERS = 1000

_ALWAYS_ALLOWED = 16 * 2**20
_ZIP, _GZIP, _OLD_EXCEL = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"


class UnknownLayout(InputError):
    """The file may be sound, but holds nothing that Headland reads."""

    def __init__(self, name: object, reason: str = "not a layout that Headland reads") -> None:
        super().__init__(f"{name}: {reason}.")
        self.reason = reason


def check_size(name: str, size: int, packed: int, largest: int = LARGEST_STREAM) -> None:
    if size > largest:
        limit = f"{largest >> 30} GiB" if largest >> 30 else f"{largest >> 20} MiB"
        raise InputError(f"{name} is too large: the limit is {limit}, unpacked.")
    if size > max(_ALWAYS_ALLOWED, LARGEST_EXPANSION * packed):
        raise InputError(f"{name} unpacks to more than {LARGEST_EXPANSION} times its size.")


class _Unpacked(io.RawIOBase):
    """A gzip file does not state its size, so it is measured as it unpacks."""

    def __init__(self, path: Path) -> None:
        self._name, self._packed = str(path), path.open("rb")
        self._stream = gzip.GzipFile(fileobj=self._packed)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = self._stream.readinto(buffer)
        check_size(self._name, self._stream.tell(), self._packed.tell())
        return count

    def close(self) -> None:
        self._packed.close()
        super().close()


@dataclass
class Content:
    """A plain file, or one file inside an archive."""

    name: str
    open: Callable[[], IO[bytes]]

    def start(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    @property
    def is_workbook(self) -> bool:
        return self.start(4) in (_ZIP, _OLD_EXCEL)

    def whole(self) -> bytes:
        pieces, size = [], 0
        with self.open() as stream:
            while piece := stream.read(2**22):
                pieces.append(piece)
                size += len(piece)
                check_size(self.name, size, size, LARGEST_DOCUMENT)
        return b"".join(pieces)

    def text(self) -> IO[str]:
        """Bytes that are no UTF-8 count as Windows-1252, however late in the file they come."""
        encoding = encoding_of(self.start(200))
        if "utf-8" not in encoding:
            return io.TextIOWrapper(self.open(), encoding)
        return io.TextIOWrapper(self.open(), "utf-8-sig", WINDOWS_FALLBACK)


@contextlib.contextmanager
def contents(path: Path) -> Iterator[list[Content]]:
    size = path.stat().st_size
    check_size(str(path), size, size)
    plain = Content(str(path), lambda: path.open("rb"))
    magic = plain.start(4)
    if magic.startswith(_GZIP):
        yield [Content(str(path), lambda: io.BufferedReader(_Unpacked(path), 2**16))]
    elif magic == _ZIP:
        with zipfile.ZipFile(path) as archive:
            is_document = {"[Content_Types].xml", "mimetype"} & set(archive.namelist())
            yield [plain] if is_document else _members(archive, str(path), size)
    else:
        yield [plain]


def _members(archive: zipfile.ZipFile, name: str, packed: int) -> list[Content]:
    """FAOSTAT packs its data twice, with flags and without; macOS adds a folder of its own."""
    entries = archive.infolist()
    if len(entries) > MOST_MEMBERS:
        raise InputError(f"{name} holds more than {MOST_MEMBERS} files.")
    check_size(name, sum(entry.file_size for entry in entries), packed)
    twins = {entry.filename.replace(".csv", "_NOFLAG.csv") for entry in entries if _is_csv(entry)}
    return [
        Content(f"{name} ({entry.filename})", partial(archive.open, entry))
        for entry in entries
        if not (entry.is_dir() or entry.filename in twins or entry.filename.startswith("__MACOSX"))
    ]


def _is_csv(entry: zipfile.ZipInfo) -> bool:
    return entry.filename.endswith(".csv")
