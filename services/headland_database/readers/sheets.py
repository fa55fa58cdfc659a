"""A header with rows of text under it, and how that text becomes numbers, years and keys."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from headland_core.errors import InputError
from headland_core.text import Notation

TITLE_LINES = 50
"""A header is looked for in this many filled lines."""

_MISSING = [
    "",
    ":",
    "-",
    "..",
    "...",
    "NA",
    "N/A",
    "n/a",
    "n.a",
    "n.a.",
    "#N/A",
    "NaN",
    "nan",
    "NULL",
]
_PERIOD = re.compile(r"(\d{4})(?:[.,]0+|(?:-|(?=[A-Z]))([A-Z]?\d[\dA-Z-]*))?", re.ASCII)


@dataclass
class Sheet:
    """`chunks` hold trimmed text under `names`, and are indexed by line number."""

    place: str
    header: list[str]
    chunks: Iterable[pd.DataFrame]
    notation: Notation

    @property
    def names(self) -> list[str]:
        return column_names(self.header)

    def error(self, line: object, cause: object) -> InputError:
        return InputError(f"{self.place}, line {line}: {cause}.")

    def numbers(self, cells: pd.Series) -> np.ndarray:
        """NaN where a cell says that the figure is missing."""
        filled = ~cells.isin(_MISSING).to_numpy()
        values = np.full(len(cells), np.nan)
        plain = _plain_numbers(cells[filled]) if self.notation.is_plain else None
        values[filled] = self._written_numbers(cells[filled]) if plain is None else plain
        return values

    def _written_numbers(self, cells: pd.Series) -> np.ndarray:
        codes, distinct = pd.factorize(cells)
        texts = distinct.tolist()
        self.notation.learn(texts)
        values = np.empty(len(texts))
        for position, text in enumerate(texts):
            try:
                values[position] = self.notation.number(text)
            except ValueError as error:
                raise self.error(cells.index[codes == position].min(), error) from None
        return values[codes]

    def periods(self, cells: pd.Series) -> tuple[np.ndarray, pd.Categorical]:
        """The year, and the part of it (such as Q1), which is empty for a whole year."""
        codes, texts = pd.factorize(cells)
        found = []
        for position, text in enumerate(texts.tolist()):
            if not (match := _PERIOD.fullmatch(text.upper())):
                line = cells.index[codes == position].min()
                raise self.error(line, f"'{text[:80]}' is not a year")
            found.append(match)
        years = np.array([int(match[1]) for match in found], dtype=int)
        return years[codes], pd.Categorical([match[2] or "" for match in found]).take(codes)

    def years(self, cells: pd.Series) -> np.ndarray:
        years, parts = self.periods(cells)
        if (wrong := parts != "").any():
            raise self.error(cells.index[wrong][0], f"'{cells[wrong].iloc[0]}' is not a year")
        return years


def _plain_numbers(cells: pd.Series) -> np.ndarray | None:
    try:
        values = np.asarray(pa.array(cells, pa.large_string()).cast(pa.float64()))
    except pa.ArrowInvalid:
        return None
    return values if np.isfinite(values).all() else None


def column_names(header: Iterable[str]) -> list[str]:
    """In lower case with underscores. SDMX-CSV heads the labels of `crops` with `Crops`."""
    names: list[str] = []
    for title in header:
        name = re.sub(r"\W+", "_", title.lower()).strip("_")
        names.append(f"{name}_label" if name in names else name)
    return names


def check_header(header: list[str], place: str, line: int) -> None:
    names = column_names(header)
    for position, title in enumerate(header):
        is_label = names[0] == "structure" and names.count(names[position]) == 1
        if not names[position]:
            raise InputError(f"{place}, line {line}: column {position + 1} has no name.")
        if not is_label and column_names([title])[0] in names[:position]:
            raise InputError(f"{place}, line {line}: the column '{title}' stands twice.")


def recoded(keys: pd.Series, change: Callable[[str], object] | Mapping[str, object]) -> pd.Series:
    """Keys after a change that is worked out once for each distinct key. None is missing."""
    keys = keys.astype("category")
    convert = change.get if isinstance(change, Mapping) else change
    codes, distinct = pd.factorize(
        pd.Series(map(convert, keys.cat.categories.tolist()), dtype=object)
    )
    codes = np.append(codes, -1)[keys.cat.codes.to_numpy()]
    return pd.Series(pd.Categorical.from_codes(codes, distinct.astype(str)), keys.index)


def distinct_pairs(left: pd.Series, right: pd.Series) -> tuple[np.ndarray, list[tuple[str, str]]]:
    """The pairs of keys that occur, and for each row the position of its pair among them."""
    (left_codes, lefts), (right_codes, rights) = pd.factorize(left), pd.factorize(right)
    codes, found = pd.factorize(left_codes * len(rights) + right_codes)
    first, second = np.divmod(found, max(len(rights), 1))
    return codes, list(zip(lefts[first].tolist(), rights[second].tolist(), strict=True))


def cells_at(
    chunk: pd.DataFrame, names: list[str], rows: np.ndarray, columns: np.ndarray
) -> pd.Series:
    return pd.concat([chunk[name] for name in names]).take(columns * len(chunk) + rows)


def filled_cells(
    chunk: pd.DataFrame, names: list[str], blank: Iterable[str] = ("",)
) -> tuple[pd.Series, np.ndarray, np.ndarray]:
    """The cells of some columns that are not blank, with the row and the column of each."""
    is_filled = np.column_stack([~chunk[name].isin(list(blank)).to_numpy() for name in names])
    rows, columns = np.nonzero(is_filled)
    return cells_at(chunk, names, rows, columns), rows, columns
