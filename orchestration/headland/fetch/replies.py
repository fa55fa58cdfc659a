"""What a publisher's reply says: a sound file, a place in Eurostat's queue, or a fault."""

import gzip
import json
import re
import zipfile
import zlib
from pathlib import Path

LARGEST_FILE = 32 * 2**30


def element(markup: bytes, name: str) -> str:
    """The text of the first XML element of that name, in any namespace."""
    match = re.search(rf"<(?:\w+:)?{name}>([^<]*)<", markup.decode(errors="replace"))
    return printable(match[1]) if match else ""


def printable(text: str) -> str:
    return "".join(filter(str.isprintable, text)).strip()[:200]


def start_of(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(4096)


def queue_key(start: bytes) -> str:
    """Eurostat answers a large request with a key to ask for it later."""
    key = element(start, "id") if b"queued" in start else ""
    return key if re.fullmatch(r"[\w-]+", key) else ""


def is_sound(path: Path, suffix: str) -> bool:
    """Whether the file is whole and of the right kind, and not a proxy's page or a fragment."""
    try:
        if suffix == ".zip":
            with zipfile.ZipFile(path) as archive:
                is_bounded = sum(entry.file_size for entry in archive.infolist()) <= LARGEST_FILE
                return is_bounded and archive.testzip() is None
        if suffix == ".geojson":
            return "features" in json.loads(path.read_bytes())
        return _is_bulk_table(path)
    except (OSError, EOFError, ValueError, TypeError, zlib.error, zipfile.BadZipFile):
        return False


def _is_bulk_table(path: Path) -> bool:
    with gzip.open(path) if start_of(path).startswith(b"\x1f\x8b") else path.open("rb") as stream:
        last = stream.read(4096)
        if b"\\time" not in last.lower():
            return False
        while stream.tell() <= LARGEST_FILE and (block := stream.read(2**22)):
            last = block
        return last.endswith(b"\n") and stream.tell() <= LARGEST_FILE
