"""Exports of the FADN public database: group means, with a column for each variable."""

import re
from pathlib import Path

import pandas as pd

from headland_database.readers.files import UnknownLayout

_VARIABLE = re.compile(r"\((S[EY]\w+)\) ?(.*)")


def read_export(path: Path) -> pd.DataFrame:
    with path.open("rb") as stream:
        sheet = pd.read_excel(stream, engine="calamine", dtype=object)
    variables = {name: match[1] for name in sheet if (match := _VARIABLE.match(str(name)))}
    if not variables or "Year" not in sheet:
        raise UnknownLayout(path)
    keys = [name for name in sheet if name not in variables]
    frame = sheet.rename(columns=variables).melt(keys, var_name="variable", value_name="cell")
    frame = frame.rename(columns=lambda name: name.lower().replace(" ", "_"))
    frame = frame[frame.cell.notna() & (frame.cell != "-")]
    value = pd.to_numeric(frame.cell, errors="coerce")
    # Sample sizes come as classes, such as "15 - <40".
    flag = frame.cell.where(value.isna(), "")
    return frame.drop(columns=["year", "cell"]).assign(
        year=frame.year.astype(int), value=value, flag=flag
    )
