"""Reads projections by others: OECD-FAO tables, IAMC tables and the user's tidy tables."""

from collections.abc import Iterable

from headland_baseline.outlooks import published, tidy
from headland_baseline.outlooks.series import Outlook, Series
from headland_core import cubes, iamc
from headland_core.errors import InputError
from headland_core.sheets import read_sheet
from headland_core.tables import Tables

__all__ = ["Outlook", "Series", "read_outlook", "read_outlooks"]

_LAYOUTS = (tidy.COLUMNS, iamc.COLUMNS, *published.OECD_COLUMNS)


def read_outlooks(files: Iterable[tuple[str, bytes]], tables: Tables) -> list[Outlook]:
    outlooks: dict[str, Outlook] = {}
    for name, content in files:
        outlook = read_outlook(name, content, tables)
        if twin := outlooks.get(outlook.sha256):
            raise InputError(f"{name} is the same outlook as {twin.name}, and would count twice.")
        outlooks[outlook.sha256] = outlook
    return list(outlooks.values())


def read_outlook(name: str, content: bytes, tables: Tables) -> Outlook:
    """The layout is recognised by the column names."""
    sheet = read_sheet(content, name, _LAYOUTS)
    outlook = Outlook(name, cubes.digest(content))
    if sheet.has(tidy.COLUMNS):
        tidy.read(sheet, outlook)
    elif sheet.has(iamc.COLUMNS):
        published.read_iamc(sheet, outlook, tables)
    else:
        published.read_oecd(sheet, outlook, tables)
    if sheet.other_sheets:
        outlook.unused["as only one sheet is read"] = dict.fromkeys(sheet.other_sheets)
    return outlook
