"""The sheets of Excel and OpenDocument workbooks, as rows of text."""

import io
import itertools
import re
import zipfile
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd
from python_calamine import CalamineWorkbook

from headland_core.errors import InputError
from headland_core.text import Notation
from headland_database.readers.delimited import named_columns
from headland_database.readers.files import LARGEST_DOCUMENT, Content, check_size
from headland_database.readers.sheets import TITLE_LINES, Sheet, check_header, column_names

MOST_CELLS = 30_000_000

_ROWS_AT_ONCE = 10_000
_FAR_COLUMN = re.compile(rb"r=[\"']([A-Za-z]{2,})\d")
_FAR_ROW = re.compile(rb"r=[\"'][A-Za-z]*(\d{4,})")


def grids(content: Content) -> Iterator[tuple[str, list[list[Any]]]]:
    """The name and the rows of each sheet."""
    data = content.whole()
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if not {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
                return
            _check_extent(archive, content.name, len(data))
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in workbook.sheet_names:
            yield name, workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except BaseException as error:
        # A panic in the Rust library is no Exception, and has no class to import.
        if type(error).__name__ != "PanicException":
            raise
        raise InputError(f"{content.name} is a damaged workbook.") from None


def _check_extent(archive: zipfile.ZipFile, name: str, packed: int) -> None:
    """A sheet is laid out in full, so one cell in a far corner would take all memory."""
    check_size(name, sum(entry.file_size for entry in archive.infolist()), packed, LARGEST_DOCUMENT)
    for part in archive.namelist():
        if "sheet" in part.lower():
            markup = archive.read(part)
            letters = max((b"Z", *set(_FAR_COLUMN.findall(markup))), key=lambda s: (len(s), s))
            columns = sum((code - 64) * 26**at for at, code in enumerate(letters.upper()[::-1]))
            if columns * max(map(int, set(_FAR_ROW.findall(markup))), default=1000) > MOST_CELLS:
                raise InputError(f"{name} has a sheet that spans more than {MOST_CELLS} cells.")


def _text(cell: object) -> str:
    """A number gets a fourth decimal where three would look like thousands."""
    if not isinstance(cell, float):
        return str(cell).strip()
    text = repr(cell).removesuffix(".0")
    return f"{text}0" if text[-4:-3] == "." and "e" not in text else text


def as_text(rows: list[list[Any]]) -> list[list[str]]:
    return [list(map(_text, row)) for row in rows]


def find_sheet(
    rows: list[list[Any]], place: str, is_header: Callable[[list[str]], bool]
) -> Sheet | None:
    """The table under the first row that `is_header` accepts."""
    filled = ((line, row) for line, row in enumerate(rows, 1) if any(row))
    for line, row in itertools.islice(filled, TITLE_LINES):
        cells = list(map(_text, row))
        header = list(filter(None, cells))
        if len(header) > 1 and is_header(header):
            check_header(header, place, line)
            return Sheet(place, header, _chunks(rows, line, cells), Notation(","))
    return None


def _chunks(rows: list[list[Any]], first: int, header: list[str]) -> Iterator[pd.DataFrame]:
    for start in range(first, len(rows), _ROWS_AT_ONCE):
        chunk = pd.DataFrame(as_text(rows[start : start + _ROWS_AT_ONCE]), dtype=str)
        chunk = chunk[named_columns(header)].set_axis(column_names(filter(None, header)), axis=1)
        chunk.index += start + 1
        chunk = chunk[(chunk != "").any(axis=1) & ~chunk.iloc[:, 0].str.startswith("#")]
        if len(chunk):
            yield chunk
