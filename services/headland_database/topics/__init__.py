"""Recognises what a file is about, and keeps the rows that the model can use."""

from pathlib import Path

import pandas as pd

from headland_database import readers
from headland_database.topics import eurostat, faostat, others, own
from headland_database.topics.others import FADN_VARIABLES
from headland_database.topics.selection import COLUMNS, KEY, Selection

_SELECT = {
    "eurostat": eurostat.select,
    "faostat": faostat.select,
    "fadn": others.select_accounts,
    "tariffs": others.select_tariffs,
    "unfccc": others.select_inventory,
    "user": own.select,
}
_OVER_THE_WHOLE_FILE = {
    "eurostat": eurostat.without_rents_as_prices,
    "faostat": faostat.with_intensities,
    "tariffs": others.mean_duties,
}


def usable_rows(path: Path, selection: Selection) -> pd.DataFrame | None:
    """A file's rows under COLUMNS and `publisher`. What is left out is noted in the selection."""
    frames, publisher = [], ""
    for publisher, frame, other_sheets in readers.pieces(path):
        selection.unused["sheets"].update(other_sheets)
        rows = _SELECT[publisher](frame, selection)
        if rows is None:
            return None
        rows = rows.reindex(columns=[*COLUMNS, "sheet"], fill_value="").dropna()
        frames.append(rows.astype(dict.fromkeys([*KEY[:-1], "flag", "sheet"], str)))
    rows = pd.concat(frames)
    if publisher in _OVER_THE_WHOLE_FILE:
        rows = _OVER_THE_WHOLE_FILE[publisher](rows, selection)
    return _each_once(rows, selection).assign(publisher=publisher) if len(rows) else None


def _each_once(rows: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    repeated = rows.duplicated(KEY).to_numpy()
    if repeated.any():
        distinct = rows.drop_duplicates([*KEY, "value"])
        if len(clashes := distinct[distinct.duplicated(KEY).to_numpy()]):
            row = clashes.iloc[0]
            series = " ".join(filter(None, row[["region", "partner", "code", "variable"]]))
            raise selection.error(row, f"a second, different figure for {series} in {row.year}.")
    return rows.loc[~repeated, COLUMNS]


__all__ = ["COLUMNS", "FADN_VARIABLES", "KEY", "Selection", "usable_rows"]
