"""Statistics files as tidy frames. The layout is recognised by content, never by file name."""

import json
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from headland_core.errors import InputError
from headland_database.readers import eurostat, fadn, faostat, tariffs, unfccc
from headland_database.readers.files import UnknownLayout, is_workbook, open_text


def read(path: Path) -> Iterator[pd.DataFrame]:
    """The file piece by piece: its own dimensions in lower case, then year, value and flag."""
    try:
        yield from _read(path)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path} cannot be read: {error}") from error


def _read(path: Path) -> Iterator[pd.DataFrame]:
    if is_workbook(path):
        yield fadn.read_export(path)
        return
    with open_text(path) as stream:
        start = stream.read(4096)
    header = start.partition("\n")[0].lower()
    with open_text(path) as stream:
        if start.startswith("<?xml") and "sdmx" in start.lower():
            yield eurostat.read_sdmx_ml(stream)
        elif start.startswith('{"columns"'):
            yield unfccc.read_inventory(json.load(stream))
        elif "cet_duty_rate" in header:
            yield from tariffs.read_csv(stream, path)
        elif "\\time" in header:
            yield from eurostat.read_bulk(stream, path)
        elif "time_period" in header and "obs_value" in header:
            yield from eurostat.read_sdmx_csv(stream, path)
        elif "element" in header and ("area" in header or "reporter" in header):
            yield from faostat.read_csv(stream, path)
        else:
            raise UnknownLayout(path)


__all__ = ["UnknownLayout", "read"]
