"""Recognises what a tidy frame is about, and keeps the rows that the model can use.

Each topic gives the columns `topic, region, code, variable, year, value`.
"""

import pandas as pd

from headland_core.tables import Tables

COLUMNS = ["topic", "region", "partner", "code", "variable", "year", "value"]

_HARVESTS = {
    **dict.fromkeys(["AR", "AR_THS_HA", "HA"], "level"),
    **dict.fromkeys(["MA", "MAR_THS_HA"], "main_area"),
    **dict.fromkeys(["PR_HU_EU", "HPRD_HUMD_EU_THS_T", "PR"], "production"),
}
_FAOSTAT = {
    "5312": ("crops", "level"),
    "5510": ("crops", "production"),
    "5111": ("stocks", "herd"),
    "5318": ("milk_animals", "herd"),
    "5110": ("land", "level"),
    "5157": ("fertiliser", "mineral"),
    "5532": ("prices", "price"),
    "5910": ("trade", "exports"),
}
_FAOSTAT_INTENSITIES = {"7231": ("intensities", "emissions"), "5510": ("intensities", "basis")}
FADN_VARIABLES = ("SYS02", "SE025", "SE080", "SE131", "SE336", "SE375", "SE600", "SE610", "SE615")


def select(frame: pd.DataFrame, tables: Tables) -> tuple[str, pd.DataFrame] | None:
    """The publisher and the usable rows, or None if the model reads no such data set."""
    if "geo" in frame:
        publisher, rows = "eurostat", _eurostat(frame)
    elif "element_code" in frame and "item_code" in frame:
        publisher, rows = "faostat", _faostat(frame, tables)
    elif "8_types_of_farming" in frame and "region" not in frame:
        publisher, rows = "fadn", _fadn(frame)
    elif "cet_duty_rate" in frame:
        publisher, rows = "tariffs", _tariffs(frame)
    elif "party" in frame:
        publisher, rows = "unfccc", _inventory(frame, tables)
    else:
        return None
    if rows is None:
        return None
    rows = rows if "partner" in rows else rows.assign(partner="")
    return publisher, rows[COLUMNS].dropna()


def _eurostat(frame: pd.DataFrame) -> pd.DataFrame | None:
    def topic(name: str, code: str, variable: object = "", **wanted: list[str]) -> pd.DataFrame:
        rows = frame.assign(topic=name, region=frame.geo, code=frame[code], variable=variable)
        for column, values in wanted.items():
            rows = rows[rows[column].isin(values)] if column in rows else rows
        return rows

    if "crops" in frame and "strucpro" in frame:
        return topic("crops", "crops", frame.strucpro.map(_HARVESTS))
    if "crop_pro" in frame and "strucpro" in frame:
        return topic("old_crops", "crop_pro", frame.strucpro.map(_HARVESTS))
    if "animals" in frame:
        return topic("herds", "animals", month=["M12", "M11_M12"], unit=["THS_HD"])
    if "dairyprod" in frame:
        return topic("milk", "dairyprod", milkitem=["PRO"])
    if "meatitem" in frame:
        variable = frame.unit.map({"THS_T": "production", "THS_HD": "slaughtered"})
        return topic("slaughterings", "meat", variable, meatitem=["SL", "SLAUGHT"])
    if "indic_ef" in frame:
        rows = topic("survey_land", "indic_ef", agrarea=["TOTAL"])
        return rows.assign(topic=rows.topic.mask(rows.code.str.startswith("C_"), "survey_herds"))
    if "nutrient" in frame:
        return topic("fertiliser", "nutrient", unit=["T"])
    if "prod_veg" in frame:
        return topic("crop_prices", "prod_veg", currency=["EUR"])
    return None


def _faostat(frame: pd.DataFrame, tables: Tables) -> pd.DataFrame | None:
    countries = tables["codes/countries"]
    by_code = pd.Series(countries.index, index=countries.fao)
    if "area_code" not in frame and "reporter_country_code" not in frame:
        return None
    elements = _FAOSTAT_INTENSITIES if (frame.element_code == "71761").any() else _FAOSTAT
    rows = frame[frame.element_code.isin(elements)]
    if "partner_country_code" in rows:
        rows = rows.assign(
            area_code=rows.reporter_country_code, partner=rows.partner_country_code.map(by_code)
        )
    else:
        rows = rows[rows.element_code != "5910"]
    if "months_code" in rows:
        rows = rows[rows.months_code == "7021"]
    return rows.assign(
        topic=rows.element_code.map({code: pair[0] for code, pair in elements.items()}),
        variable=rows.element_code.map({code: pair[1] for code, pair in elements.items()}),
        region=rows.area_code.map(by_code),
        code=rows.item_code,
    )


def _fadn(frame: pd.DataFrame) -> pd.DataFrame:
    rows = frame[frame.variable.isin(FADN_VARIABLES)]
    return rows.assign(
        topic="accounts",
        region=rows.member_state.str.extract(r"^\((\w\w)\)")[0],
        code=rows["8_types_of_farming"].str.extract(r"^\((\d)\)")[0],
    )


def _tariffs(frame: pd.DataFrame) -> pd.DataFrame:
    """The mean over the ten-digit lines of a code. `entry_price` is 1 where that system applies."""
    marks = frame[frame.flag == "entry price"].assign(part="entry_price", value=1.0)
    rows = pd.concat([frame, marks]).rename(columns={"part": "variable"})
    rows = rows.assign(code=rows.commodity.str[:8])
    means = rows.groupby(["code", "variable", "year"], as_index=False).value.mean()
    return means.assign(topic="tariffs", region="EU27")


def _inventory(frame: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """A source that does not occur (NO) or does not apply (NA) emits nothing."""
    countries = tables["codes/countries"]
    names = dict(zip(countries.name, countries.index, strict=True)) | {
        "Russian Federation": "RU",
        "Turkey": "TR",
        "United Kingdom of Great Britain and Northern Ireland": "UK",
        "United States of America": "US",
    }
    rows = frame[frame.unit == "kt"]
    return rows.assign(
        topic="inventory",
        region=rows.party.map(names),
        code=rows.category,
        variable=rows.category.map({"3.G": "CO2", "3.H": "CO2", "3.D.1.f": "N2O"}),
        value=rows.value.mask(rows.flag.str.fullmatch(r"N[OA](,N[OA])*"), 0.0),
    )
