"""CSV, Parquet and netCDF."""

from pathlib import Path

import pandas as pd

from headland.exports.selection import Selection
from headland.results.arrays import as_dataset


def save_csv(table: pd.DataFrame, out: Path, encoding: str = "utf-8-sig") -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it.

    Excel reads UTF-8 only after a byte-order mark.
    """
    texts = {
        name: table[name].map({text: _inert(text) for text in table[name].unique()})
        for name in table.columns
        if pd.api.types.is_string_dtype(table[name])
    }
    table.assign(**texts).to_csv(
        out, index=False, float_format="%.12g", lineterminator="\r\n", encoding=encoding
    )


def _inert(text: str) -> str:
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def write_csv(selection: Selection, out: Path) -> None:
    save_csv(selection.labelled(), out)


def write_parquet(selection: Selection, out: Path) -> None:
    rows = selection.labelled()
    rows.attrs = selection.about
    rows.to_parquet(out, index=False)


def write_netcdf(selection: Selection, out: Path) -> None:
    dataset = as_dataset(selection.table, selection.names).assign_attrs(selection.about)
    encoding = {name: {"zlib": True, "complevel": 1} for name in dataset.data_vars}
    dataset.to_netcdf(out, engine="netcdf4", encoding=encoding)
