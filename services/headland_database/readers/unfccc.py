"""National inventories, as the UNFCCC's data interface gives them in JSON."""

import re
from typing import Any

import pandas as pd

_COLUMNS = ["party", "category", "name", "unit", "year", "value", "flag"]
_UNITS = {5: "kt"}


def read_inventory(document: dict[str, Any]) -> pd.DataFrame:
    """Notation keys such as NO are flags. A party's base year repeats a year, and is left out."""
    years = {
        column["id"]: int(match[0])
        for column in document["columns"]
        if (match := re.search(r"\d{4}", column["name"]))
    }
    records = []
    for party in document["data"]:
        for row in party["rows"]:
            category, name = re.findall(r"(?:(\d\S*)\s+)?(.*)", row["name"])[0]
            unit = _UNITS.get(row.get("unitId"), f"unit {row.get('unitId')}")
            records += [
                (party["name"], category, name, unit, years[cell["column"]], *_figure(cell))
                for cell in row["cells"]
                if cell["column"] in years
            ]
    return pd.DataFrame(records, columns=_COLUMNS).astype({"year": int, "value": float})


def _figure(cell: dict[str, Any]) -> tuple[float | None, str]:
    return cell.get("numberValue"), cell.get("stringValue") or ""
