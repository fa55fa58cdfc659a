"""Exports of the FADN public database: group means, with a column for each variable."""

import re
from collections.abc import Iterator

import pandas as pd

from headland_database.readers.sheets import Sheet, column_names, filled_cells

_VARIABLE = re.compile(r"\((S[EY]\w+)\)", re.IGNORECASE)
_SAMPLE_SIZE = "SYS03"


def is_fadn(header: list[str]) -> bool:
    return "year" in column_names(header) and any(map(_VARIABLE.match, header))


def read_export(sheet: Sheet) -> Iterator[pd.DataFrame]:
    """`-` marks too small a sample, and gives no row. Classes such as `15 - <40` are flags."""
    matches = zip(sheet.names, map(_VARIABLE.match, sheet.header), strict=True)
    variables = {name: match[1].upper() for name, match in matches if match}
    for chunk in sheet.chunks:
        cells, rows, columns = filled_cells(chunk, list(variables), ("", "-"))
        frame = chunk.drop(columns=[*variables, "year"]).astype("category").take(rows)
        variable = pd.Categorical(list(variables.values())).take(columns)
        is_class = (variable == _SAMPLE_SIZE) & ~cells.str.isdigit().to_numpy()
        yield frame.assign(
            variable=variable,
            year=sheet.years(chunk.year)[rows],
            value=sheet.numbers(cells.mask(is_class, "")),
            flag=pd.Categorical(cells.where(is_class, "")),
        )
