"""The sheets of Excel and OpenDocument workbooks, as rows of text."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator

import pandas as pd
from python_calamine import CalamineWorkbook

from headland_core.errors import InputError
from headland_core.text import Notation
from headland_database.readers.delimited import named_columns
from headland_database.readers.files import LARGEST_DOCUMENT, Content, check_size
from headland_database.readers.sheets import TITLE_LINES, Sheet, check_header, column_names

MOST_CELLS = 30_000_000

_FAR_COLUMN = re.compile(rb"r=[\"']([A-Za-z]{2,})\d")
_FAR_ROW = re.compile(rb"r=[\"'][A-Za-z]*(\d{4,})")


def grids(content: Content) -> Iterator[tuple[str, list[list[str]]]]:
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
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            yield name, [list(map(_text, row)) for row in rows]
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


def find_sheet(
    rows: list[list[str]], place: str, is_header: Callable[[list[str]], bool]
) -> Sheet | None:
    """The table under the first row that `is_header` accepts."""
    filled = {line: row for line, row in enumerate(rows, 1) if any(row)}
    for line in list(filled)[:TITLE_LINES]:
        cells = filled.pop(line)
        kept = named_columns(cells)
        header = [cells[position] for position in kept]
        if len(header) > 1 and is_header(header):
            check_header(header, place, line)
            chunk = pd.DataFrame(list(filled.values()), list(filled), range(len(cells)), dtype=str)
            chunk = chunk[kept].set_axis(column_names(header), axis=1)
            chunk = chunk[(chunk != "").any(axis=1) & ~chunk.iloc[:, 0].str.startswith("#")]
            return Sheet(place, header, [chunk] if len(chunk) else [], Notation(","))
    return None
