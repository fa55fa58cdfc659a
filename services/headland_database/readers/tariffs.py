"""The EU's common external tariff, from the table that compares it with the UK's."""

from collections.abc import Iterator
from pathlib import Path
from typing import IO

import pandas as pd

from headland_core.errors import InputError
from headland_database.readers.duties import Duty, duty
from headland_database.readers.files import text_chunks

YEAR = 2020
"""The table names no year. It was published once, with the duties of this one."""


def read_csv(stream: IO[str], path: Path) -> Iterator[pd.DataFrame]:
    for chunk in text_chunks(stream, ","):
        duties = {}
        for line, text in chunk.cet_duty_rate.drop_duplicates().items():
            try:
                duties[text] = duty(text)
            except ValueError:
                raise InputError(f"{path}, line {line}: '{text}' is not a duty.") from None
        parts = pd.DataFrame(list(chunk.cet_duty_rate.map(duties)), chunk.index, Duty._fields)
        frames = [
            chunk[["commodity", "description", "cet_duty_rate"]].assign(
                part=part, year=YEAR, value=parts[part], flag=parts.remark
            )
            for part in ("ad_valorem", "specific")
        ]
        yield pd.concat(frames).sort_index(kind="stable")
