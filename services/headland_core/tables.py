"""The tables of `headland_data`, with a user's rows in place of ours.

A table is a CSV file under a header of comments: a title, its key columns, and for each other
column `name [unit]: meaning | source`. A column with a unit holds numbers.
"""

import functools
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib import resources
from typing import Any

import numpy as np
import pandas as pd

from headland_core.errors import InputError, suggestion
from headland_core.text import REMARK_COLUMNS, Notation, delimiter_of, split

_COLUMN = re.compile(r"# (\w+)(?: \[(.+?)\])?: (.+) \| (.+)")
_FOLDERS = ("codes", "mappings", "coefficients", "priors")
_OPEN_TABLES = ("coefficients/mitigation_options",)
"""A new row of these may have a name of its own, and leave columns out."""
_POLICY_KEYS = ("importers", "buyers", "place")
"""Tables under these keys name lists and groups, which the market checks."""


@dataclass(frozen=True)
class Column:
    unit: str | None
    meaning: str
    source: str


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    key: tuple[str, ...]
    columns: dict[str, Column]
    frame: pd.DataFrame


@functools.cache
def table_names() -> tuple[str, ...]:
    root = resources.files("headland_data")
    return tuple(
        sorted(
            f"{folder}/{entry.name.removesuffix('.csv')}"
            for folder in _FOLDERS
            for entry in (root / folder).iterdir()
            if entry.name.endswith(".csv")
        )
    )


@functools.cache
def shipped(name: str) -> Table:
    """A table as Headland ships it."""
    if name not in table_names():
        raise InputError(f"There is no table '{name}'. {suggestion(name, table_names())}")
    text = resources.files("headland_data").joinpath(f"{name}.csv").read_text(encoding="utf-8")
    comments = [line for line in text.splitlines() if line.startswith("#")]
    key = tuple(comments[1].removeprefix("# key:").split())
    matches = [_COLUMN.fullmatch(line) for line in comments[2:]]
    columns = {match[1]: Column(match[2], match[3], match[4]) for match in matches if match}
    return Table(name, comments[0][2:], key, columns, _parse(text, name, key, columns))


def _parse(text: str, name: str, key: tuple[str, ...], columns: dict[str, Column]) -> pd.DataFrame:
    lines = [
        (position, line)
        for position, line in enumerate(text.removeprefix("\ufeff").split("\n"), 1)
        if line.strip(' ,;\t\r|"\u00a0') and not line.lstrip('" ').startswith(("#", "sep="))
    ]
    if not lines:
        raise InputError(f"Table {name} is empty.")
    names = {column.lower() for column in (*key, *columns)}
    start = max(range(len(lines[:50])), key=lambda at: len(names & set(_words(lines[at][1]))))
    delimiter = delimiter_of(lines[start][1])
    rows = {position: split(line, delimiter) for position, line in lines[start:]}
    header = _header(rows.pop(lines[start][0]), name, key, columns)
    numeric = [column for column in header if _is_numeric(column, columns)]
    records = {at: _record(cells, header, f"Table {name}, line {at}") for at, cells in rows.items()}
    notation = Notation(delimiter, (row[column] for row in records.values() for column in numeric))
    seen = set()
    for position, row in records.items():
        where = f"Table {name}, line {position}"
        label = tuple(row[part] for part in key)
        if label in seen or not all(label):
            raise InputError(f"{where}: the key '{' '.join(label)}' is empty or repeated.")
        seen.add(label)
        row.update({c: _number(row[c], notation, f"{where}, column {c}") for c in numeric})
    header = [column for column in header if column in (*key, *columns)]
    return pd.DataFrame(list(records.values()), columns=header).set_index(list(key))


def _is_numeric(name: str, columns: dict[str, Column]) -> bool:
    return name in columns and bool(columns[name].unit or name == "value")


def _record(cells: list[str], header: list[str], where: str) -> dict[str, Any]:
    if len(cells) < len(header) or any(cells[len(header) :]):
        raise InputError(f"{where}: {len(cells)} cells under {len(header)} column names.")
    return dict(zip(header, cells, strict=False))


def _words(line: str) -> list[str]:
    return [word.strip().strip('"').lower() for word in re.split(r"[,;\t|]", line)]


def _header(
    cells: list[str], name: str, key: tuple[str, ...], columns: dict[str, Column]
) -> list[str]:
    while cells and not cells[-1]:
        cells = cells[:-1]
    known = {column.lower(): column for column in (*key, *columns, *REMARK_COLUMNS)}
    for cell in cells:
        if cell.lower() not in known:
            hint = suggestion(cell, (*key, *columns))
            raise InputError(f"Table {name} has no column '{cell}'. {hint}")
    header = [known[cell.lower()] for cell in cells]
    if len(set(header)) < len(header) or not set(key) <= set(header):
        raise InputError(f"Table {name} needs each column once, and {', '.join(key)} among them.")
    return header


def _number(cell: str, notation: Notation, where: str) -> float:
    try:
        return notation.number(cell) if cell else np.nan
    except ValueError as error:
        raise InputError(f"{where}: {error}.") from None


class Tables:
    """All tables by name. `overrides` holds CSV text whose filled cells replace ours."""

    def __init__(self, overrides: Mapping[str, str] | None = None) -> None:
        self._frames = {name: _overridden(name, text) for name, text in (overrides or {}).items()}

    def __getitem__(self, name: str) -> pd.DataFrame:
        return (self._frames[name] if name in self._frames else shipped(name).frame).copy()

    def constants(self, topic: str) -> dict[str, float]:
        return dict(self[f"coefficients/{topic}_constants"]["value"])


def _overridden(name: str, text: str) -> pd.DataFrame:
    table = shipped(name)
    changes = _parse(text, name, table.key, table.columns)
    rows, seen = table.frame.to_dict("index"), set()
    for given_label, row in changes.to_dict("index").items():
        label = _label(given_label, table)
        if label in seen:
            raise InputError(f"Table {name} has the row '{label}' twice.")
        seen.add(label)
        if label not in rows:
            _check_new_row(label, changes, table)
            rows[label] = {c: np.nan if _is_numeric(c, table.columns) else "" for c in table.frame}
        for column, value in row.items():
            if isinstance(value, str):
                value = _as_spelt(value, table.frame[column])
            elif value < 0 <= table.frame[column].min():
                raise InputError(f"Table {name}, row '{label}': {column} cannot be {value:g}.")
            if value != "" and pd.notna(value):
                rows[label][column] = value
    index = pd.Index(list(rows)).set_names(table.frame.index.names)
    return pd.DataFrame(list(rows.values()), index)


def _as_spelt(word: str, known: Iterable[str]) -> str:
    """A known word in its own letter case, or else the word as it is."""
    same = [other for other in known if str(other).lower() == word.lower()]
    return same[0] if same and word not in same else word


def _label(given: Any, table: Table) -> Any:
    if len(table.key) == 1:
        return _as_spelt(given, table.frame.index)
    levels = zip(given, table.frame.index.levels, strict=True)
    return tuple(_as_spelt(part, [*level, *_codes()]) for part, level in levels)


@functools.cache
def _codes() -> frozenset[str]:
    lists = (shipped(name).frame for name in table_names() if name.startswith("codes/"))
    codes = {code for frame in lists for code in frame.index.get_level_values(0)}
    return frozenset(codes | set(shipped("codes/countries").frame.trade_region))


def _check_new_row(label: Any, changes: pd.DataFrame, table: Table) -> None:
    """Mappings take new rows, and other tables new combinations of known codes."""
    if table.name in _OPEN_TABLES:
        return
    index, missing = table.frame.index, f"Table {table.name} has no row '{label}'."
    if not table.name.startswith("mappings/") and table.key[0] not in _POLICY_KEYS:
        if len(table.key) == 1:
            raise InputError(f"{missing} {suggestion(label, index)}")
        for part, level in zip(label, index.levels, strict=True):
            if not (part in level or part in _codes() or part.isdigit()):
                raise InputError(f"{missing} {suggestion(part, level)}")
    if absent := table.frame.columns.difference(changes.columns).tolist():
        raise InputError(f"{missing} A new row also needs {', '.join(absent)}.")
