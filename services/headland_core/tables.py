"""The tables of `headland_data`, with a user's rows in place of ours.

A table is a CSV file under a header of comments: a title, its key columns, and for each other
column `name [unit]: meaning | source`. A column with a unit holds numbers.
"""

import csv
import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import resources

import numpy as np
import pandas as pd

from headland_core.errors import InputError, suggestion
from headland_core.text import delimiter_of, number

_COLUMN = re.compile(r"# (\w+)(?: \[(.+?)\])?: (.+) \| (.+)")
_FOLDERS = ("codes", "mappings", "coefficients", "priors")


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
        for position, line in enumerate(text.splitlines(), 1)
        if line.strip(" ,;\t") and not line.lstrip('"').startswith(("#", "sep="))
    ]
    if not lines:
        raise InputError(f"Table {name} is empty.")
    start = next((i for i, (_, line) in enumerate(lines) if key[0] in _words(line)), 0)
    delimiter = delimiter_of(lines[start][1])
    rows = [
        (position, [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter))])
        for position, line in lines[start:]
    ]
    header = _header(rows[0][1], name, key, columns)
    records: dict[tuple[str, ...], dict[str, object]] = {}
    for position, cells in rows[1:]:
        where = f"Table {name}, line {position}"
        if len(cells) < len(header) or any(cells[len(header) :]):
            raise InputError(f"{where}: {len(cells)} cells under {len(header)} column names.")
        row = dict(zip(header, cells, strict=False))
        label = tuple(row[part] for part in key)
        if label in records or not all(label):
            raise InputError(f"{where}: the key '{' '.join(label)}' is empty or repeated.")
        records[label] = {
            column: _cell(cell, column, columns, delimiter, where) for column, cell in row.items()
        }
    return pd.DataFrame(list(records.values()), columns=header).set_index(list(key))


def _words(line: str) -> list[str]:
    return [word.strip(' "').lower() for word in re.split(r"[,;\t|]", line)]


def _header(
    cells: list[str], name: str, key: tuple[str, ...], columns: dict[str, Column]
) -> list[str]:
    while cells and not cells[-1]:
        cells = cells[:-1]
    known = {column.lower(): column for column in (*key, *columns)}
    for cell in cells:
        if cell.lower() not in known:
            hint = suggestion(cell, known.values())
            raise InputError(f"Table {name} has no column '{cell}'. {hint}")
    header = [known[cell.lower()] for cell in cells]
    if len(set(header)) < len(header) or not set(key) <= set(header):
        raise InputError(f"Table {name} needs each column once, and {', '.join(key)} among them.")
    return header


def _cell(cell: str, column: str, columns: dict[str, Column], delimiter: str, where: str) -> object:
    if column not in columns or not (columns[column].unit or column == "value"):
        return cell
    try:
        return number(cell, delimiter) if cell else np.nan
    except ValueError:
        raise InputError(f"{where}: '{cell}' in column {column} is not a number.") from None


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
    frame = table.frame.copy()
    extensible = name.startswith("mappings/") or len(table.key) > 1
    for label, row in changes.iterrows():
        given = row[row.notna() & (row != "")]
        if label not in frame.index:
            if not (extensible and len(changes.columns) == len(frame.columns)):
                hint = suggestion(label, map(str, frame.index))
                raise InputError(f"Table {name} has no row '{label}'. {hint}")
            given = row
        for column, value in given.items():
            if isinstance(value, float) and value < 0 <= table.frame[column].min():
                raise InputError(f"Table {name}, row '{label}': {column} cannot be {value:g}.")
            frame.loc[label, column] = value
    return frame
