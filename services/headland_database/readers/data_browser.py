"""The workbooks of Eurostat's data browser: a cross table on each sheet, under its fixed keys."""

import itertools
import re

import pandas as pd

from headland_core.errors import InputError
from headland_core.text import Notation
from headland_database.readers.eurostat import observation_rows
from headland_database.readers.sheets import Sheet, column_names

_AXIS = re.compile(r"(\w+) \((Codes|Labels)\)|TIME(_PERIOD)?", re.IGNORECASE)
_WITH_CODE = re.compile(r".*\[([\w-]+)\]")
_DIMENSIONS = {
    "time": "time_period",
    "time_frequency": "freq",
    "geopolitical_entity_reporting": "geo",
    "unit_of_measure": "unit",
    "structure_of_production": "strucpro",
    "live_animals": "animals",
    "crop_products": "prod_veg",
    "animal_products": "prod_ani",
    "input_product": "prod_inp",
}
_PREAMBLE = ("Data extracted", "Dataset", "Last update")


def is_data_sheet(rows: list[list[str]]) -> bool:
    return any(row and row[0].startswith("Data extracted on") for row in rows)


def is_front_sheet(name: str) -> bool:
    return name in ("Summary", "Structure", "Flags")


def read_sheet(rows: list[list[str]], place: str) -> pd.DataFrame:
    """Keys are codes where the download includes them, and labels otherwise."""
    axes = [at for at, row in enumerate(rows) if row and _AXIS.fullmatch(row[0]) and row[0]]
    if len(axes) < 2:
        raise InputError(f"{place} has no table under its titles.")
    fixed = {
        _dimension(row[0]): _key(next(filter(None, row[1:]), ""))
        for row in rows[: axes[0]]
        if row[0] and not row[0].startswith(_PREAMBLE)
    }
    stub = axes[-1]
    down = list(itertools.takewhile(bool, rows[stub]))
    heads = [rows[at] for at in axes[:-1]]
    columns = [at for at in range(len(down), len(rows[stub])) if heads[-1][at]]
    across = {at: _keys([head[0] for head in heads], _above(heads, at)) for at in columns}
    records, lines = [], []
    for line, row in enumerate(itertools.takewhile(any, rows[stub + 1 :]), stub + 2):
        for at in columns:
            flag = row[at + 1] if at + 1 < len(row) and at + 1 not in across else ""
            figure = {"obs_value": row[at], "obs_flag": flag}
            records.append(fixed | _keys(down, row) | across[at] | figure)
            lines.append(line)
    chunk = pd.DataFrame(records, lines, dtype=str)
    if "time_period" not in chunk:
        raise InputError(f"{place} names no year.")
    return observation_rows(Sheet(place, [], [], Notation(",")), chunk)


def _above(heads: list[list[str]], column: int) -> list[str]:
    """A merged heading stands only in the first of its columns."""
    return [next(filter(None, head[column::-1]), "") for head in heads]


def _keys(titles: list[str], cells: list[str]) -> dict[str, str]:
    pairs = sorted(zip(titles, cells, strict=False), key=lambda pair: "(Codes)" in pair[0])
    return {_dimension(title): _key(cell) for title, cell in pairs}


def _dimension(title: str) -> str:
    name = column_names([re.sub(r" \((Codes|Labels)\)", "", _key(title))])[0]
    return _DIMENSIONS.get(name, name)


def _key(cell: str) -> str:
    return match[1] if (match := _WITH_CODE.fullmatch(cell)) else cell
