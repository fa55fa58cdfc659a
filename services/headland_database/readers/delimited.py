"""Streams CSV and TSV files in blocks, whatever their separator and title rows."""

import csv
import io
from collections.abc import Callable, Iterator
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute
from pyarrow import csv as arrow_csv

from headland_core.errors import InputError
from headland_core.text import Notation, split
from headland_database.readers.sheets import TITLE_LINES, Sheet, check_header, column_names

LONGEST_LINE = 2**17
BLOCK = 2**23

_BLANK = ' \t\n,;|"\u00a0\x1a'


def find_sheet(stream: IO[str], place: str, is_header: Callable[[list[str]], bool]) -> Sheet | None:
    """The table under the first line that `is_header` accepts."""
    titles = 0
    for line in range(1, 20 * TITLE_LINES):
        text = stream.readline(LONGEST_LINE).lstrip("\ufeff")
        titles += bool(text.strip(_BLANK))
        if titles > TITLE_LINES or len(text) in (0, LONGEST_LINE):
            break
        for delimiter in "\t;,|":
            cells = split(text, delimiter)
            kept = named_columns(cells)
            header = [cells[position] for position in kept]
            if len(header) > 1 and is_header(header):
                check_header(header, place, line)
                rows = _Rows(place, delimiter, cells)
                return Sheet(place, header, rows.chunks(stream, line + 1), Notation(delimiter))
    return None


def named_columns(header: list[str]) -> list[int]:
    return [position for position, title in enumerate(header) if title]


class _Rows:
    """Regular blocks go through Arrow; the rest, and every fault, through Python's reader."""

    def __init__(self, place: str, delimiter: str, header: list[str]) -> None:
        self._place, self._delimiter, self._header = place, delimiter, header
        self._kept = named_columns(header)
        self._names = column_names(header[position] for position in self._kept)

    def chunks(self, stream: IO[str], line: int) -> Iterator[pd.DataFrame]:
        while block := stream.read(BLOCK):
            block = self._completed(block, stream, line)
            count = block.count("\n")
            chunk = self._regular(block, line, count)
            chunk = self._irregular(block, line) if chunk is None else chunk
            line += count
            if len(chunk):
                yield chunk

    def _completed(self, block: str, stream: IO[str], line: int) -> str:
        """Up to the end of a line that is not inside quotes."""
        rest = stream.readline(LONGEST_LINE)
        if len(rest) == LONGEST_LINE:
            line += block.count("\n")
            raise self._error(line, f"the line is longer than {LONGEST_LINE} characters")
        quotes = block.count('"')
        while (quotes + rest.count('"')) % 2 and len(rest) < LONGEST_LINE:
            more = stream.readline(LONGEST_LINE)
            rest += more
            if not more:
                break
        if len(rest) >= LONGEST_LINE and not rest.endswith("\n"):
            rest += stream.readline(LONGEST_LINE)
        return (block + rest).removesuffix("\n") + "\n"

    def _regular(self, block: str, line: int, count: int) -> pd.DataFrame | None:
        is_padded = f'{self._delimiter} "' in block
        if is_padded or len(self._kept) < len(self._header):
            return None
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(block.encode()),
                arrow_csv.ReadOptions(
                    column_names=self._names,
                    use_threads=False,
                    block_size=max(4 * len(block), 2**10),
                ),
                arrow_csv.ParseOptions(delimiter=self._delimiter, newlines_in_values=True),
                arrow_csv.ConvertOptions(column_types=dict.fromkeys(self._names, "large_string")),
            )
        except pa.ArrowInvalid:
            return None
        columns = [compute.utf8_trim_whitespace(column) for column in table.columns]
        chunk = pa.table(columns, self._names).to_pandas()
        if len(chunk) != count or block[block.rfind("\n", 0, -1) + 1 :].count('"') % 2:
            return None
        chunk.index = pd.Index(np.arange(line, line + count))
        chunk = chunk[~chunk.iloc[:, 0].str.startswith("#")]
        is_open = chunk.iloc[:, 0] == ""
        return chunk[(chunk != "").any(axis=1)] if is_open.any() else chunk

    def _irregular(self, block: str, first: int) -> pd.DataFrame:
        ended = io.StringIO(block + "\0")
        reader = csv.reader(ended, delimiter=self._delimiter, skipinitialspace=True)
        rows, line = {}, first
        try:
            for cells in reader:
                if cells == ["\0"]:
                    break
                if cells and cells[-1].endswith("\n\0"):
                    raise self._error(line, "a quote is not closed")
                if "".join(cells).strip(_BLANK) and not cells[0].startswith("#"):
                    rows[line] = self._row([cell.strip() for cell in cells], line)
                line = first + reader.line_num
        except csv.Error:
            raise self._error(line, "a quote is not closed, or a cell is too long") from None
        return pd.DataFrame(list(rows.values()), list(rows), self._names, dtype=str)

    def _row(self, cells: list[str], line: int) -> list[str]:
        if len(cells) <= self._kept[-1] or any(cells[self._kept[-1] + 1 :]):
            raise self._error(line, f"{len(cells)} cells under {len(self._kept)} column names")
        if any(
            cell and not title for cell, title in zip(cells[1:], self._header[1:], strict=False)
        ):
            raise self._error(line, "a cell stands under no column name")
        return [cells[position] for position in self._kept]

    def _error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self._place}, line {line}: {cause}.")
