"""FAOSTAT's wide, normalized and web-query files."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import pandas as pd

from headland_database.readers.files import numbers, text_chunks


def read_csv(stream: IO[str], path: Path) -> Iterator[pd.DataFrame]:
    for chunk in text_chunks(stream, ","):
        chunk = chunk.rename(columns=lambda name: re.sub(r"\W+", "_", name).strip("_"))
        years = [name for name in chunk.columns if re.fullmatch(r"y\d{4}", name)]
        pattern = r"y\d{4}[fn]?|year|year_code|value|flag|flag_description|note"
        keys = chunk[[name for name in chunk.columns if not re.fullmatch(pattern, name)]]
        if years:
            pieces = [(int(name[1:]), chunk[name], chunk.get(f"{name}f", "")) for name in years]
        else:
            pieces = [(chunk.year.astype(int), chunk.value, chunk.get("flag", ""))]
        frames = [
            keys.assign(year=year, value=numbers(cells, path), flag=flag)[cells != ""]
            for year, cells, flag in pieces
        ]
        yield pd.concat(frames).sort_index(kind="stable")
