"""Eurostat's bulk TSV (old and new) and SDMX-CSV (1 and 2, with codes, labels or both)."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from headland_database.readers.sheets import Sheet, column_names, filled_cells, recoded

_FLAGS = ("obs_flag", "obs_status", "conf_status")
_NO_DIMENSIONS = {
    *("dataflow", "last_update", "structure", "structure_id", "structure_name", "action"),
    *("time_period", "time_format", "obs_value", *_FLAGS),
}
_FLAGGED = r"^(.*?[\d:.])\s*([A-Za-z@|][A-Za-z@| ]*)$"
_CODE_AND_LABEL = re.compile(r"^([\w-]+): ?\S.*")


def is_bulk(header: list[str]) -> bool:
    names = _bulk_dimensions(header)
    return "time" in names and "" not in names and not {"year", "value", "flag"} & set(names)


def _bulk_dimensions(header: list[str]) -> list[str]:
    """From `unit,geo\\time`. The last runs across the columns."""
    keys, mark, _ = ",".join(header[:-1]).partition("\\")
    if not mark or not re.fullmatch(r"[\w, ]+", keys):
        return []
    across = next(title for title in header if mark in title).partition(mark)[2]
    names = column_names([*keys.split(","), across])
    return ["time" if name == "time_period" else name for name in names]


def read_bulk(sheet: Sheet) -> Iterator[pd.DataFrame]:
    """A cell is a number and its flags. A bare `:` gives no row; `: c` gives one with no value."""
    split = 1 + next(at for at, title in enumerate(sheet.header) if "\\" in title)
    *down, across = _bulk_dimensions(sheet.header)
    for chunk in sheet.chunks:
        cells, rows, columns = filled_cells(chunk, sheet.names[split:], ("", ":"))
        frame = _bulk_keys(sheet, chunk.iloc[:, :split], down).take(rows)
        frame[across] = pd.Categorical(sheet.header[split:]).take(columns)
        figures, flags = _without_flags(cells)
        yield _dated(sheet, frame, frame.pop("time"), figures, flags)


def _bulk_keys(sheet: Sheet, cells: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    joined = cells.iloc[:, 0]
    for name in cells.columns[1:]:
        joined = joined + "," + cells[name]
    if (wrong := joined.str.count(",") != len(names) - 1).any():
        cause = f"'{joined[wrong].iloc[0][:80]}' is not a code each for {', '.join(names)}"
        raise sheet.error(joined.index[wrong][0], cause)
    parts = joined.str.upper().astype(pd.ArrowDtype(pa.large_string())).str.split(",").list
    return pd.DataFrame({name: recoded(parts[at], str.strip) for at, name in enumerate(names)})


def _without_flags(cells: pd.Series) -> tuple[pd.Series, pd.Series]:
    flagged = cells.str.contains(r"[A-Za-z]$").to_numpy()
    codes, distinct = pd.factorize(cells[flagged])
    texts = distinct.tolist()
    parts = [re.fullmatch(_FLAGGED, text) for text in texts]
    figures = pd.array([m[1] if m else text for m, text in zip(parts, texts, strict=True)], str)
    letters = pd.Categorical([*(m[2].lower() if m else "" for m in parts), ""])
    positions = np.full(len(cells), len(texts))
    positions[flagged] = codes
    cells = cells.copy()
    cells.iloc[np.flatnonzero(flagged)] = figures.take(codes)
    return cells, pd.Series(letters.take(positions), cells.index)


def is_sdmx_csv(header: list[str]) -> bool:
    return {"time_period", "obs_value"} <= set(_sdmx_names(header))


def _sdmx_names(header: list[str]) -> list[str]:
    return column_names(_CODE_AND_LABEL.sub(r"\1", title) for title in header)


def read_sdmx_csv(sheet: Sheet) -> Iterator[pd.DataFrame]:
    names = _sdmx_names(sheet.header)
    labels = _label_columns(names)
    for chunk in sheet.chunks:
        yield observation_rows(sheet, chunk.set_axis(names, axis=1).drop(columns=labels))


def _label_columns(names: list[str]) -> list[str]:
    """In version 2 with labels, each column of codes is followed by one that explains it."""
    if "structure_name" not in names or names.index("obs_value") != names.index("time_period") + 2:
        return []
    return names[(names.index("time_period") + 1) % 2 :: 2]


def observation_rows(sheet: Sheet, chunk: pd.DataFrame) -> pd.DataFrame:
    """The tidy form of a chunk with SDMX's columns. `AT:Austria` becomes `AT`."""
    flags = pd.Series("", chunk.index, dtype=str)
    for name in _FLAGS:
        if name in chunk:
            flags = flags + recoded(chunk[name], _code).astype(str).str.lower()
    filled = (~chunk.obs_value.isin(["", ":"]) | (flags != "")).to_numpy()
    chunk, flags = chunk[filled], flags[filled].astype("category")
    keys = {name: recoded(chunk[name], _code).array for name in chunk if name not in _NO_DIMENSIONS}
    periods = recoded(chunk.time_period, _code)
    return _dated(sheet, pd.DataFrame(keys, chunk.index), periods, chunk.obs_value, flags)


def _code(cell: str) -> str:
    """Codes are upper case. A label, which mixes cases or has blanks, stays as it is."""
    code = _CODE_AND_LABEL.sub(r"\1", cell)
    return code.upper() if code.islower() and " " not in code else code


def _dated(
    sheet: Sheet, keys: pd.DataFrame, periods: pd.Series, figures: pd.Series, flags: pd.Series
) -> pd.DataFrame:
    years, parts = sheet.periods(periods)
    return keys.assign(period=parts, year=years, value=sheet.numbers(figures), flag=flags.array)
