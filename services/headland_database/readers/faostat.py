"""FAOSTAT's wide, normalized and web-query files."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from headland_database.readers.sheets import Sheet, cells_at, column_names, filled_cells, recoded

_YEAR = re.compile(r"y\d{4}")
_NO_KEY = re.compile(r"y\d{4}[fn]?|year|year_code|value|flag|flag_description|note")


def is_faostat(header: list[str]) -> bool:
    names = column_names(header)
    has_figures = {"year", "value"} <= set(names) or any(map(_YEAR.fullmatch, names))
    has_areas = any(name.startswith(("area", "reporter", "country")) for name in names)
    return has_figures and has_areas and any(name.startswith("element") for name in names)


def read_csv(sheet: Sheet) -> Iterator[pd.DataFrame]:
    """An empty cell gives no row. The apostrophe that guards a code's zeros is taken off."""
    years = list(filter(_YEAR.fullmatch, sheet.names))
    for chunk in sheet.chunks:
        keys = pd.DataFrame(
            {name: _key(chunk[name], name) for name in sheet.names if not _NO_KEY.fullmatch(name)}
        )
        cells, rows, columns = filled_cells(chunk, years or ["value"])
        flag_names = [f"{name}f" for name in years] or ["flag"]
        flags = pd.Categorical([""]).take(np.zeros(len(cells), dtype=int))
        if any(name in chunk for name in flag_names):
            marks = chunk.reindex(columns=flag_names, fill_value="")
            flags = pd.Categorical(cells_at(marks, flag_names, rows, columns))
        frame = keys.take(rows)
        if years:
            frame["year"] = np.array([int(name[1:]) for name in years])[columns]
        else:
            frame["year"] = sheet.years(_middle_years(chunk.year.take(rows)))
        yield frame.assign(value=sheet.numbers(cells), flag=flags)


def _key(cells: pd.Series, name: str) -> pd.Series:
    if "code" not in name:
        return cells.astype("category")
    return recoded(cells, lambda code: code.removeprefix("'").removesuffix(".0"))


def _middle_years(cells: pd.Series) -> pd.Series:
    """Some domains give means over three years, such as 2014-2016."""

    def middle(text: str) -> str:
        span = re.fullmatch(r"(\d{4})-(\d{4})", text)
        return str((int(span[1]) + int(span[2])) // 2) if span else text

    return recoded(cells, middle)
