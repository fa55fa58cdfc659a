"""FAOSTAT's domains, told apart by the pair of element and item."""

import numpy as np
import pandas as pd

from headland_database.readers.sheets import distinct_pairs, recoded
from headland_database.topics.selection import Selection
from headland_database.topics.units import converted

_ANNUAL, _FAO_ESTIMATE = "7021", "3050"
_PROJECTED_YEARS = (2030, 2050)


def select(frame: pd.DataFrame, selection: Selection) -> pd.DataFrame | None:
    is_matrix = any(name.startswith("partner") for name in frame)
    area = "reporter_country" if is_matrix else "area"
    items = _items(frame, selection)
    if items is None or "element_code" not in frame or not _area_column(frame, area):
        selection.unused["columns"].add("no codes for areas, items or elements")
        return None
    elements = selection.tables["mappings/faostat_elements"].reset_index()
    elements = elements[(elements.topic == "trade") == is_matrix]
    frame = selection.kept(frame.assign(code=items.array), "element_code", set(elements.element))
    for name, code in (("months_code", _ANNUAL), ("source_code", _FAO_ESTIMATE)):
        frame = selection.kept(frame, name, {code}) if name in frame else frame
    if is_matrix and (years := selection.trade_years):
        frame = frame[frame.year.between(years[0], years[-1]).to_numpy()]
    rows = _with_topics(frame, elements, selection)
    rows = rows.assign(region=_places(rows, area, selection).array)
    if is_matrix:
        rows = rows.assign(partner=_places(rows, "partner_country", selection).array)
    is_projected = (rows.topic == "emissions") & rows.year.isin(_PROJECTED_YEARS)
    return rows[~is_projected.to_numpy()]


def _with_topics(frame: pd.DataFrame, elements: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    mapped = selection.mapped("faostat")
    # Production stands in two domains. Only the whole file shows which of them this is.
    mapped["crops"] |= mapped["intensities"]
    meanings = {
        (element, code): position
        for position, (topic, element) in enumerate(elements[["topic", "element"]].to_numpy())
        for code in mapped[topic]
    }
    codes, pairs = distinct_pairs(frame.element_code, frame.code)
    for element, code in set(pairs) - set(meanings):
        selection.unused[f"items of element {element}"].add(code)
    positions = np.array([meanings.get(pair, -1) for pair in pairs], dtype=int)[codes]
    rows, meant = frame[positions >= 0], elements.astype("category").take(positions[positions >= 0])
    value = converted(rows, meant.unit, selection)
    return rows.assign(topic=meant.topic.array, variable=meant.variable.array, value=value)


def with_intensities(rows: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    """Beside emissions by product, production is their basis and no harvest statistic."""
    if (rows.topic == "intensities").any():
        is_basis = (rows.variable == "production").to_numpy()
        return rows.assign(
            topic=rows.topic.mask(is_basis, "intensities"),
            variable=rows.variable.mask(is_basis, "basis"),
        )
    mapped = selection.mapped("faostat")
    is_spare = (rows.topic == "crops") & rows.code.isin(mapped["intensities"] - mapped["crops"])
    selection.unused["items of element 5510"].update(rows.code[is_spare.to_numpy()].unique())
    return rows[~is_spare.to_numpy()]


def _items(frame: pd.DataFrame, selection: Selection) -> pd.Series | None:
    for name in ("item_code", "item_code_fao"):
        if name in frame:
            return frame[name]
    if "item_code_cpc" not in frame:
        return None
    items = selection.tables["mappings/faostat_items"].item
    by_cpc = {_without_zeros(cpc): item for cpc, item in items.items()}

    def item(cpc: str) -> str:
        """FAO's own groups, which CPC lacks, are its item codes behind an F."""
        other = cpc[1:].lstrip("0") if cpc.upper().startswith("F") else f"CPC {cpc}"
        return by_cpc.get(_without_zeros(cpc), other)

    return recoded(frame.item_code_cpc, item)


def _without_zeros(cpc: str) -> str:
    """As a spreadsheet leaves it: 01199.90 becomes 1199.9."""
    code = cpc.upper().replace(",", ".").lstrip("0")
    return code.rstrip("0").rstrip(".") if "." in code else code


def _area_column(frame: pd.DataFrame, area: str) -> str | None:
    names = [f"{area}_code{system}" for system in ("", "_fao", "_m49", "_iso3", "_iso2")]
    return next((name for name in names if name in frame), None)


def _places(rows: pd.DataFrame, area: str, selection: Selection) -> pd.Series:
    areas, column = selection.areas, _area_column(rows, area)
    if column is None:
        return pd.Series(None, rows.index, dtype=str)
    meaning = areas.by_iso if "iso" in column else areas.by_m49 if "m49" in column else areas.by_fao
    return selection.translated(rows[column], "areas", meaning)
