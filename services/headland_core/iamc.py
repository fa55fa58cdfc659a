"""Tables in the IAMC layout, wide or long, as CSV, workbook or .mif."""

from collections.abc import Collection

import pandas as pd

from headland_core.errors import InputError
from headland_core.sheets import Sheet, read_sheet

COLUMNS = ("model", "scenario", "region", "variable", "unit")


def read_iamc(content: bytes, name: str, variables: Collection[str] | None = None) -> pd.DataFrame:
    """One row for each figure: `COLUMNS`, year and value, with the file's line as the index.

    With `variables`, only those are kept, in any letter case, and each must be unambiguous.
    """
    table = table_of(read_sheet(content, name, [COLUMNS]))
    if variables is not None:
        table = table[table.variable.str.lower().isin([each.lower() for each in variables])]
        check_unambiguous(table, name)
    return table


def table_of(sheet: Sheet) -> pd.DataFrame:
    rows = [
        (figure.line, *(figure.row[column] for column in COLUMNS), figure.year, figure.value)
        for figure in sheet.figures()
    ]
    if not rows:
        raise InputError(f"{sheet.name} holds no figures.")
    table = pd.DataFrame(rows, columns=["line", *COLUMNS, "year", "value"]).set_index("line")
    return table[~table.duplicated().to_numpy()]


def check_unambiguous(table: pd.DataFrame, name: str) -> None:
    """For the rows that are to be used. Models' own reports repeat some other variables."""
    series = list(COLUMNS[:4])
    problems = {
        "changes its unit": table.duplicated(series) & ~table.duplicated(list(COLUMNS)),
        "has a second, different figure for a year": table.duplicated([*series, "year"]),
    }
    for problem, found in problems.items():
        for line, row in table[found.to_numpy()].iterrows():
            raise InputError(f"{name}, line {line}: '{row.variable}' of '{row.region}' {problem}.")
