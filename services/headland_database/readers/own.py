"""The user's own table: region, item, variable, year and value, or a column for each year."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from headland_core.errors import InputError, listing, suggestion
from headland_core.text import REMARK_COLUMNS
from headland_database.readers.files import UnknownLayout
from headland_database.readers.sheets import Sheet, column_names, filled_cells

_KEYS = ("region", "item", "variable")
_OPTIONAL = ("partner", "unit")
_REMARKS = ("flag", "source", "name", *REMARK_COLUMNS)
_YEAR = re.compile(r"\d{4}")


def is_own(header: list[str]) -> bool:
    return len({*_KEYS, "year", "value"} & set(column_names(header))) >= 3


def read_table(sheet: Sheet) -> Iterator[pd.DataFrame]:
    """A column of unknown meaning is refused, as it might change what the figures are."""
    years = list(filter(_YEAR.fullmatch, sheet.names))
    needed = [*_KEYS] if years else [*_KEYS, "year", "value"]
    if missing := [name for name in needed if name not in sheet.names]:
        raise UnknownLayout(sheet.place, f"a table of your own needs the column {listing(missing)}")
    for name in sheet.names:
        if name not in (known := [*needed, *_OPTIONAL, *_REMARKS]) and name not in years:
            hint = suggestion(name, known)
            raise InputError(f"{sheet.place}: the column '{name}' is unknown. {hint}")
    for chunk in sheet.chunks:
        cells, rows, columns = filled_cells(chunk, years or ["value"], [""] if years else [])
        keys = chunk.reindex(columns=[*_KEYS, *_OPTIONAL, "flag"], fill_value="").take(rows)
        yield keys.drop(columns="flag").assign(
            **{name: keys[name].str.upper().array for name in ("region", "item", "partner")},
            variable=keys.variable.str.lower().array,
            year=np.array(years, int)[columns] if years else sheet.years(chunk.year.take(rows)),
            value=sheet.numbers(cells),
            flag=keys.flag.array,
        )
