"""A small table of yearly figures, from text or a workbook, plain or packed, as people save it."""

import csv
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from headland_core.errors import InputError
from headland_core.text import Notation, decode

LARGEST = 256 * 2**20
"""Bytes, once unpacked."""
_TITLE_ROWS = 50
_MISSING = {"", "n/a", "na", "nan", "#n/a", "null", "none", ":", "..", "-"}
_YEAR = re.compile(r"[xy]?((?:19|2[01])\d\d)(?:[.,]0+)?")
_DAMAGED = (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile, csv.Error)

Rows = list[tuple[int, list[str]]]


class Figure(NamedTuple):
    line: int
    row: dict[str, str]
    year: int
    value: float
    in_percent: bool


@dataclass
class Sheet:
    name: str
    header: list[str]
    """In lower case."""
    rows: Rows
    """Each with its line number."""
    delimiter: str = ","
    other_sheets: list[str] = field(default_factory=list)

    def has(self, columns: Collection[str]) -> bool:
        return set(columns) <= set(self.header)

    def labels(self) -> list[str]:
        """The named columns other than years."""
        return [name for name in self.header if name and not _YEAR.fullmatch(name)]

    def figures(
        self, year: str = "year", value: str = "value", percent_sign: bool = False
    ) -> Iterator[Figure]:
        """The figures, from a column for each year or from the columns `year` and `value`."""
        long = self.has((year, value))
        columns = [value] if long else [name for name in self.header if _YEAR.fullmatch(name)]
        if not columns:
            raise InputError(
                f"{self.name} needs the columns '{year}' and '{value}', or one for each year."
            )
        places = [self.header.index(column) for column in columns]
        # A .mif file has semicolons, but decimal points.
        notation = Notation("," if ".mif" in self.name.lower() else self.delimiter)
        notation.learn(row[at].removesuffix("%") for _, row in self.rows for at in places)
        for line, cells in self.rows:
            row = dict(zip(self.header, cells, strict=True))
            for column in columns:
                if (cell := row[column]).lower() not in _MISSING:
                    text = cell.removesuffix("%") if percent_sign else cell
                    when = self._year(row[year] if long else column, line)
                    yield Figure(line, row, when, self._number(text, line, notation), text != cell)

    def _year(self, cell: str, line: int) -> int:
        if not (match := _YEAR.fullmatch(cell.lower())):
            raise InputError(f"{self.name}, line {line}: '{cell}' is not a year.")
        return int(match[1])

    def _number(self, cell: str, line: int, notation: Notation) -> float:
        try:
            return notation.number(cell)
        except ValueError as error:
            raise InputError(f"{self.name}, line {line}: {error}.") from None


def read_sheet(content: bytes, name: str, layouts: Sequence[Collection[str]]) -> Sheet:
    """The table under the first line that has all the column names of one of `layouts`."""
    try:
        content = _unpacked(content, name)
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            sheet = _from_workbook(content, name, layouts)
        else:
            sheet = _from_text(decode(content, name), name, layouts)
    except InputError:
        raise
    except _DAMAGED as error:
        raise InputError(f"{name} cannot be read: {error}.") from None
    if sheet is None:
        wanted = "; or ".join(", ".join(layout) for layout in layouts)
        raise InputError(f"{name} has no line with the column names {wanted}.")
    return sheet


def _unpacked(content: bytes, name: str) -> bytes:
    too_large = InputError(f"{name} is too large: the limit is {LARGEST >> 20} MiB, unpacked.")
    if content.startswith(b"\x1f\x8b"):
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(LARGEST + 1)
    if len(content) > LARGEST:
        raise too_large
    if not content.startswith(b"PK\x03\x04"):
        return content
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(entry.file_size for entry in archive.infolist()) > LARGEST:
        raise too_large
    files = [n for n in archive.namelist() if not n.endswith("/") and not n.startswith("__MACOSX")]
    if "[Content_Types].xml" in files:
        return content
    if len(files) != 1:
        raise InputError(f"{name} holds {len(files)} files. Give one table, as text or .xlsx.")
    inner = archive.read(files[0])
    if inner.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise InputError(f"{name} holds a packed file, {files[0]}. Unpack it first.")
    return inner


def _from_text(text: str, name: str, layouts: Sequence[Collection[str]]) -> Sheet | None:
    lines = text.split("\n")
    for start, line in enumerate(lines[:_TITLE_ROWS]):
        for delimiter in ",;\t|":
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            if _is_header(cells, layouts):
                rest = (f"{each}\n" for each in lines[start:])
                reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True)
                return _sheet(name, ((start + reader.line_num, row) for row in reader), delimiter)
    return None


def _from_workbook(content: bytes, name: str, layouts: Sequence[Collection[str]]) -> Sheet | None:
    """The sheet called "data", or the only one that holds such a table."""
    import openpyxl

    try:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        pages = {}
        for page in book.worksheets:
            page.reset_dimensions()
            pages[page.title] = [[_text(cell) for cell in row] for row in page.iter_rows()]
    except Exception as error:
        raise InputError(f"{name} cannot be read as an .xlsx workbook: {error}") from None
    found = {}
    for title, rows in pages.items():
        starts = (at for at, row in enumerate(rows[:_TITLE_ROWS]) if _is_header(row, layouts))
        if (start := next(starts, None)) is not None:
            found[title] = list(enumerate(rows, 1))[start:]
    titles = [title for title in found if title.lower() == "data"] or list(found)
    if len(titles) > 1:
        raise InputError(f"{name} has tables in {' and '.join(titles)}. Call one sheet 'data'.")
    if not titles:
        return None
    sheet = _sheet(name, found[titles[0]], ",", padded=True)
    sheet.other_sheets = [title for title in found if title != titles[0]]
    return sheet


def _text(cell: Any) -> str:
    """A cell that shows 20% holds 0.2."""
    if isinstance(cell.value, int | float) and "%" in (cell.number_format or ""):
        return f"{cell.value * 100:.12g}%"
    return "" if cell.value is None else str(cell.value)


def _clean(cell: str) -> str:
    return cell.replace("\u00a0", " ").strip(" \t\n\ufeff\u200b")


def _is_header(cells: list[str], layouts: Sequence[Collection[str]]) -> bool:
    names = {_clean(cell).lower() for cell in cells}
    return any(names.issuperset(layout) for layout in layouts)


def _sheet(
    name: str, lines: Iterable[tuple[int, list[str]]], delimiter: str, padded: bool = False
) -> Sheet:
    """The first line is the header. Blank lines, comments and repeated headers are skipped."""
    (_, names), *rest = ((line, [_clean(cell) for cell in cells]) for line, cells in lines)
    while not names[-1]:
        names.pop()
    header = [each.lower() for each in names]
    for at, each in enumerate(names):
        if each and header[at] in header[:at]:
            # OECD's files repeat each column of codes, in capitals, as a column of labels.
            if each in names[:at] or not names[header.index(header[at])].isupper():
                raise InputError(f"{name} has the column '{each}' twice.")
            header[at] += " label"
    rows = []
    for line, cells in rest:
        if not any(cells) or cells[0].startswith("#") or cells[: len(names)] == names:
            continue
        if any(cells[len(header) :]) or (len(cells) < len(header) and not padded):
            raise InputError(
                f"{name}, line {line}: {len(cells)} cells under {len(header)} column names."
            )
        rows.append((line, (cells + [""] * len(header))[: len(header)]))
    return Sheet(name, header, rows, delimiter)
