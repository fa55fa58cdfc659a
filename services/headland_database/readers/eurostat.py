"""Eurostat's bulk TSV (old and new), SDMX-CSV and SDMX-ML."""

from collections.abc import Iterator
from pathlib import Path
from typing import IO
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from headland_database.readers.files import numbers, text_chunks

_SDMX_NAMES = {
    "time_period": "year",
    "obs_value": "value",
    "obs_flag": "flag",
    "obs_status": "flag",
}


def read_bulk(stream: IO[str], path: Path) -> Iterator[pd.DataFrame]:
    """A cell is a number and its flags. A bare `:` gives no row; `: c` gives one with no value."""
    for chunk in text_chunks(stream, "\t"):
        first, years = chunk.columns[0], chunk.columns[1:]
        keys = chunk[first].str.strip().str.split(",", expand=True)
        keys.columns = first.partition("\\")[0].split(",")
        codes, texts = pd.factorize(chunk[years].to_numpy().ravel())
        parts = pd.Series(texts, dtype=object).str.strip().str.partition(" ")
        filled = np.flatnonzero((~parts[0].isin([":", ""]) | (parts[2] != "")).to_numpy()[codes])
        rows, codes = filled // len(years), codes[filled]
        frame = keys.iloc[rows].assign(year=years.astype(int)[filled % len(years)])
        frame["value"] = numbers(
            pd.Series(parts[0].to_numpy()[codes], frame.index), path
        ).to_numpy()
        yield frame.assign(flag=parts[2].str.strip().to_numpy()[codes])


def read_sdmx_csv(stream: IO[str], path: Path) -> Iterator[pd.DataFrame]:
    for chunk in text_chunks(stream, ","):
        frame = chunk.drop(columns=["dataflow", "last update"], errors="ignore")
        frame = frame.rename(columns=_SDMX_NAMES)
        yield _tidy(frame.assign(value=numbers(frame.value, path)))


def read_sdmx_ml(stream: IO[str]) -> pd.DataFrame:
    rows = []
    for _, element in ElementTree.iterparse(stream):
        if element.tag.endswith("Series"):
            rows += [element.attrib | observation.attrib for observation in element]
            element.clear()
    frame = pd.DataFrame(rows).rename(columns=str.lower).rename(columns=_SDMX_NAMES)
    frame = frame.drop(columns="time_format", errors="ignore")
    return _tidy(frame.assign(value=frame.value.astype(float)))


def _tidy(frame: pd.DataFrame) -> pd.DataFrame:
    flag = frame.flag.fillna("") if "flag" in frame else ""
    keys = frame.drop(columns=["year", "value", "flag"], errors="ignore")
    return keys.assign(year=frame.year.astype(int), value=frame.value, flag=flag)
