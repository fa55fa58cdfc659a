"""Opening plain, gzipped and zipped files, and reading the numbers in them."""

import contextlib
import gzip
import io
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import pandas as pd

from headland_core.errors import InputError
from headland_core.text import encoding_of

ROWS_AT_ONCE = 50_000


class UnknownLayout(InputError):
    def __init__(self, path: Path) -> None:
        super().__init__(
            f"{path} is in no layout of Eurostat, FAOSTAT or FADN that Headland reads."
        )


def is_workbook(path: Path) -> bool:
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return "[Content_Types].xml" in archive.namelist()
    with path.open("rb") as stream:
        return stream.read(4) == b"\xd0\xcf\x11\xe0"


@contextlib.contextmanager
def _open_bytes(path: Path) -> Iterator[Any]:
    with path.open("rb") as stream:
        magic = stream.read(4)
        stream.seek(0)
        if magic.startswith(b"\x1f\x8b"):
            yield gzip.GzipFile(fileobj=stream)
        elif magic == b"PK\x03\x04":
            archive = zipfile.ZipFile(stream)
            # FAOSTAT packs small code lists beside the data.
            yield archive.open(max(archive.infolist(), key=lambda entry: entry.file_size))
        else:
            yield stream


@contextlib.contextmanager
def open_text(path: Path) -> Iterator[IO[str]]:
    with _open_bytes(path) as stream:
        encoding = encoding_of(stream.read(2**24))
    with _open_bytes(path) as stream:
        yield io.TextIOWrapper(stream, encoding=encoding, errors="replace")


def text_chunks(stream: IO[str], separator: str) -> Iterator[pd.DataFrame]:
    """Pieces of a delimited file as text, indexed by line number."""
    options: dict[str, Any] = {"dtype": object, "na_filter": False, "index_col": False}
    for chunk in pd.read_csv(stream, sep=separator, chunksize=ROWS_AT_ONCE, **options):
        yield chunk.rename(columns=lambda name: name.strip().lower()).set_axis(chunk.index + 2)


def numbers(cells: pd.Series, path: Path) -> pd.Series:
    """Cells as numbers; empty ones and `:` are missing."""
    codes, texts = pd.factorize(cells)
    texts = texts.str.strip()
    values = pd.to_numeric(texts, errors="coerce").to_numpy(dtype=float)
    wrong = ~(abs(values) < float("inf")) & ~texts.isin(["", ":"])
    if wrong.any():
        line = cells.index[wrong[codes]][0]
        raise InputError(f"{path}, line {line}: '{texts[wrong][0]}' is not a number.")
    return pd.Series(values[codes], index=cells.index)
