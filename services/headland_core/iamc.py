"""Tables in the IAMC layout, wide or long, as CSV, workbook or .mif."""

import pandas as pd

from headland_core.errors import InputError
from headland_core.sheets import Sheet, read_sheet

COLUMNS = ("model", "scenario", "region", "variable", "unit")


def read_iamc(content: bytes, name: str) -> pd.DataFrame:
    """One row for each figure: `COLUMNS`, year and value, with the file's line as the index."""
    return table_of(read_sheet(content, name, [COLUMNS]))


def table_of(sheet: Sheet) -> pd.DataFrame:
    rows = [
        (figure.line, *(figure.row[column] for column in COLUMNS), figure.year, figure.value)
        for figure in sheet.figures()
    ]
    if not rows:
        raise InputError(f"{sheet.name} holds no figures.")
    table = pd.DataFrame(rows, columns=["line", *COLUMNS, "year", "value"]).set_index("line")
    table = table.drop_duplicates()
    series = list(COLUMNS[:4])
    problems = {
        "lacks its region or variable": (table.region == "") | (table.variable == ""),
        "has a second, different figure for a year": table.duplicated([*series, "year"]),
        "changes its unit": table.duplicated(series) & ~table.duplicated(list(COLUMNS)),
    }
    for problem, found in problems.items():
        for line, row in table[found.to_numpy()].iterrows():
            what = f"'{row.variable}' of '{row.region}'"
            raise InputError(f"{sheet.name}, line {line}: {what} {problem}.")
    return table
