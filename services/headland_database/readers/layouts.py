"""Tells the layouts apart, and hands each file to its reader."""

import contextlib
import itertools
import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from python_calamine import CalamineError

from headland_core.errors import InputError, listing
from headland_core.text import decode
from headland_database.readers import (
    data_browser,
    delimited,
    eurostat,
    fadn,
    faostat,
    own,
    sdmx_ml,
    tariffs,
    unfccc,
    workbooks,
)
from headland_database.readers.files import Content, UnknownLayout, contents
from headland_database.readers.sheets import Sheet

_TABLES = (
    ("eurostat", eurostat.is_bulk, eurostat.read_bulk),
    ("eurostat", eurostat.is_sdmx_csv, eurostat.read_sdmx_csv),
    ("faostat", faostat.is_faostat, faostat.read_csv),
    ("fadn", fadn.is_fadn, fadn.read_export),
    ("tariffs", tariffs.is_tariff, tariffs.read_csv),
    ("user", own.is_own, own.read_table),
)
_DAMAGE = (
    *(OSError, EOFError, UnicodeError),
    *(zlib.error, zipfile.BadZipFile, CalamineError),
)


class Piece(NamedTuple):
    """Tidy rows, indexed by their line. In a workbook the column `sheet` says where that is."""

    publisher: str
    frame: pd.DataFrame
    other_sheets: tuple[str, ...] = ()


class Boundaries(UnknownLayout):
    def __init__(self, name: str, features: list[Any]) -> None:
        super().__init__(name, "boundaries for maps")
        self.features = features


def pieces(path: Path) -> Iterator[Piece]:
    """Raises UnknownLayout for a file of another kind, and InputError for a faulty one."""
    count = 0
    with _faults_named(path), contents(path) as found:
        for piece in _pieces_of(found[0] if len(found) == 1 else _data_in(found, path)):
            count += 1
            yield piece
    if not count:
        raise UnknownLayout(path, "a header with no figures under it")


@contextlib.contextmanager
def _faults_named(path: Path) -> Iterator[None]:
    try:
        yield
    except (PermissionError, RuntimeError) as error:
        raise InputError(f"{path} cannot be read: {error}") from error
    except _DAMAGE as error:
        raise InputError(f"{path} is damaged or cut short: {error}") from error


def _data_in(archive: list[Content], path: Path) -> Content:
    known = [content for content in archive if _is_data(content)]
    if len(known) > 1:
        names = listing(content.name.removeprefix(f"{path} ") for content in known)
        raise InputError(f"{path} holds several data files: {names}. Unpack it into a folder.")
    if not known:
        raise UnknownLayout(path)
    return known[0]


def _is_data(content: Content) -> bool:
    try:
        next(_pieces_of(content), None)
    except UnknownLayout:
        return False
    return True


def _pieces_of(content: Content) -> Iterator[Piece]:
    if content.is_workbook:
        yield from _workbook(content)
        return
    with content.text() as stream:
        start = stream.read(4096).lstrip()
    if start.startswith("{"):
        yield _json(content, start)
        return
    with content.text() as stream:
        if start.startswith("<") and "sdmx" in start.lower():
            for frame in sdmx_ml.read_sdmx_ml(stream, content.name):
                yield Piece("eurostat", frame)
        elif sheet := delimited.find_sheet(stream, content.name, _is_header):
            yield from _table(sheet)
        else:
            raise UnknownLayout(content.name)


def _is_header(header: list[str]) -> bool:
    return any(recognises(header) for _, recognises, _ in _TABLES)


def _table(sheet: Sheet) -> Iterator[Piece]:
    publisher, _, reader = next(layout for layout in _TABLES if layout[1](sheet.header))
    return (Piece(publisher, frame) for frame in reader(sheet))


def _workbook(content: Content) -> Iterator[Piece]:
    found: dict[str, Iterator[Piece]] = {}
    others, unknown = [], UnknownLayout(content.name)
    for name, rows in workbooks.grids(content):
        try:
            sheet = _sheet(rows, f"{content.name}, sheet {name}")
            found[name] = itertools.chain([next(sheet)], sheet)
        except (UnknownLayout, StopIteration) as error:
            unknown = error if isinstance(error, UnknownLayout) else unknown
            others += [name] if rows and not data_browser.is_front_sheet(name) else []
    if not found:
        raise unknown
    joined = next(iter(found.values())) if len(found) == 1 else [_joined(found, content.name)]
    return (piece._replace(other_sheets=tuple(others)) for piece in joined)


def _sheet(rows: list[list[Any]], place: str) -> Iterator[Piece]:
    if data_browser.is_data_sheet(workbooks.as_text(rows[:5])):
        yield Piece("eurostat", data_browser.read_sheet(workbooks.as_text(rows), place))
    elif sheet := workbooks.find_sheet(rows, place, _is_header):
        yield from _table(sheet)


def _joined(sheets: dict[str, Iterator[Piece]], name: str) -> Piece:
    found = [(sheet, piece) for sheet, parts in sheets.items() for piece in parts]
    publisher, *rest = {piece.publisher for _, piece in found}
    if rest or len({frozenset(piece.frame.columns) for _, piece in found}) > 1:
        raise InputError(f"{name} mixes layouts. Save each sheet as a file of its own.")
    frame = pd.concat(piece.frame.assign(sheet=sheet) for sheet, piece in found)
    last = ["year", "value", "flag"]
    return Piece(publisher, frame[[*frame.columns.drop(last), *last]])


def _json(content: Content, start: str) -> Piece:
    if not re.search(r'"(columns|rows|features|FeatureCollection)"', start):
        raise UnknownLayout(content.name)
    try:
        document = json.loads(decode(content.whole(), content.name))
    except json.JSONDecodeError as error:
        raise InputError(f"{content.name}, line {error.lineno}: {error.msg}.") from None
    try:
        if "features" in document and _are_regions(document["features"]):
            raise Boundaries(content.name, document["features"])
        return Piece("unfccc", unfccc.read_inventory(document))
    except Boundaries:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        reason = "neither an inventory of the UNFCCC nor outlines of NUTS regions"
        raise UnknownLayout(content.name, reason) from None


def _are_regions(features: list[Any]) -> bool:
    return "NUTS_ID" in features[0]["properties"] and "Polygon" in features[0]["geometry"]["type"]


def outlines_in(path: Path) -> list[Any]:
    """The features of a GISCO file. Any other file has none, and is not read beyond its start."""
    with _faults_named(path), contents(path) as found:
        if not any(b"Feature" in content.start(4096) for content in found):
            return []
    try:
        next(pieces(path))
    except Boundaries as error:
        return error.features
    except UnknownLayout:
        pass
    return []
