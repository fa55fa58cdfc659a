"""The EU's common external tariff, from the table that compares it with the UK's."""

from collections.abc import Iterator

import pandas as pd

from headland_database.readers.duties import Duty, duty
from headland_database.readers.sheets import Sheet, column_names

YEAR = 2020
"""The table names no year. It was published once, with the duties of this one."""


def is_tariff(header: list[str]) -> bool:
    return {"commodity", "cet_duty_rate"} <= set(column_names(header))


def read_csv(sheet: Sheet) -> Iterator[pd.DataFrame]:
    for chunk in sheet.chunks:
        duties = {}
        for line, text in chunk.cet_duty_rate.drop_duplicates().items():
            try:
                duties[text] = duty(text)
            except ValueError:
                raise sheet.error(line, f"'{text[:80]}' is not a duty") from None
        parts = pd.DataFrame([duties[t] for t in chunk.cet_duty_rate], chunk.index, Duty._fields)
        keys = chunk.filter(["commodity", "description", "cet_duty_rate"])
        # A spreadsheet drops the zero that begins the codes of chapters 1 to 9.
        keys["commodity"] = keys.commodity.map(lambda code: "0" * (len(code) % 2) + code)
        frames = [
            keys.assign(part=part, year=YEAR, value=parts[part], flag=parts.remark)
            for part in ("ad_valorem", "specific")
        ]
        yield pd.concat(frames).sort_index(kind="stable")
