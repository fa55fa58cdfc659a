"""SDMX-ML: the compact and structure-specific forms, and the generic one."""

from collections.abc import Iterator
from typing import IO
from xml.parsers import expat

import pandas as pd

from headland_core.errors import InputError
from headland_core.text import Notation
from headland_database.readers.delimited import BLOCK
from headland_database.readers.eurostat import observation_rows
from headland_database.readers.sheets import Sheet

_LONGEST_SILENCE = 8
"""Blocks in a row that may pass without an observation."""


class _Observations:
    def __init__(self, place: str) -> None:
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype
        self.rows: list[dict[str, str]] = []
        self.lines: list[int] = []
        self._place = place
        self._series: dict[str, str] = {}
        self._current = self._series

    def _refuse_doctype(self, *_: object) -> None:
        raise InputError(f"{self._place} declares a document type, which SDMX never does.")

    def _start(self, tag: str, given: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        attributes = {name.lower(): text for name, text in given.items() if ":" not in name}
        value = attributes.get("value", "")
        if tag == "Series":
            self._current = self._series = attributes
        elif tag == "Obs":
            self._current = self._series | attributes
        elif tag == "Value":
            self._current[attributes.get("id", attributes.get("concept", "")).lower()] = value
        elif tag in ("ObsDimension", "ObsValue"):
            self._current["obs_value" if tag == "ObsValue" else "time_period"] = value

    def _end(self, tag: str) -> None:
        if tag.rpartition(":")[2] == "Obs":
            self.rows.append({"time_period": "", "obs_value": ""} | self._current)
            self.lines.append(self.parser.CurrentLineNumber)
            self._current = self._series


def read_sdmx_ml(stream: IO[str], place: str) -> Iterator[pd.DataFrame]:
    found, sheet = _Observations(place), Sheet(place, [], [], Notation(","))
    block, silence = stream.read(BLOCK).lstrip(), 0
    while block:
        following = stream.read(BLOCK)
        try:
            found.parser.Parse(block, not following)
        except expat.ExpatError as error:
            raise sheet.error(error.lineno, expat.ErrorString(error.code)) from None
        silence = 0 if found.rows else silence + 1
        if silence > _LONGEST_SILENCE:
            raise sheet.error(found.parser.CurrentLineNumber, "no observation for over 64 MiB")
        if found.rows:
            yield observation_rows(
                sheet, pd.DataFrame(found.rows, found.lines, dtype=str).fillna("")
            )
            found.rows, found.lines = [], []
        block = following
