"""Reads and checks the table of mitigation options."""

import re

import pandas as pd
import xarray as xr

from headland_core.arrays import labels
from headland_core.errors import InputError, suggestion
from headland_core.tables import Tables

TABLE = "coefficients/mitigation_options"
_TEXTS = ["name", "source", "system", "parts", "per"]
_SHARES = ("most", "adopted", "beside", "housed", "implicit", "idles", "dose", "dose_fat")
_UNITS = {
    "animals": ("head", "additive", "solids", "saving"),
    "crops": ("hectare", "nitrogen"),
}
_ONLY_FOR = {
    "animals": ("housed", "system", "energy", "protein", "output", "dose", "least_cost"),
    "crops": ("fertiliser", "idles"),
}


def option_rows(frame: xr.Dataset, tables: Tables) -> pd.DataFrame:
    """One row for each option and activity. A later row of the table replaces an earlier one."""
    table = tables[TABLE]
    table[_TEXTS] = table[_TEXTS].fillna("")
    defaults = {"most": 1.0, "price_year": tables.constants("projection")["prior_year"]}
    numbers = table.columns.difference([*_TEXTS, "entry"])
    table = table.fillna(dict.fromkeys(numbers, 0.0) | defaults)
    rows: dict[tuple[str, str], pd.Series] = {}
    for (option, codes), row in table.iterrows():
        try:
            activities = _activities(frame, codes)
            _check(option, row, activities, frame, tables)
        except InputError as error:
            raise InputError(f"Table {TABLE}, row '{option}, {codes}': {error}") from None
        rows |= {(option, activity): row for activity in activities}
    frame_of_rows = pd.DataFrame(list(rows.values())).set_axis(
        pd.MultiIndex.from_tuples(list(rows), names=["option", "activity"])
    )
    return _with_parts(frame_of_rows)


def _activities(frame: xr.Dataset, codes: str) -> list[str]:
    """Crops count by the group, as they are fertilised by the group."""
    group = frame.activity_group.to_series()
    known = {name: list(own.index) for name, own in group.groupby(group.to_numpy())}
    known |= {animal: [animal] for animal in labels(frame.animal)}
    for code in codes.split():
        if code not in known:
            raise InputError(f"'{code}' is no animal or group of crops. {suggestion(code, known)}")
    return [activity for code in codes.split() for activity in known[code]]


def _check(
    option: str, row: pd.Series, activities: list[str], frame: xr.Dataset, tables: Tables
) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9_]*", option):
        raise InputError("an option's code has only small letters, digits and underscores.")
    kinds = {"animals" if name in labels(frame.animal) else "crops" for name in activities}
    if len(kinds) > 1:
        raise InputError("animals and crops need rows of their own.")
    if row.parts:
        return
    kind, sources = kinds.pop(), tables["codes/emission_sources"]
    choices = {
        "source": ["", *sources.index[sources.crf != ""]],
        "system": ["", *tables["coefficients/manure_systems"].index.drop("pasture")],
        "per": list(_UNITS[kind]),
    }
    for column, valid in choices.items():
        if row[column] not in valid:
            hint = suggestion(row[column], filter(None, valid))
            raise InputError(f"{column} cannot be '{row[column]}' for {kind}. {hint}")
    foreign = _ONLY_FOR["crops" if kind == "animals" else "animals"]
    on_mineral = row.source == "n2o_mineral"
    faults = {
        **{f"{column} does not apply to {kind}": bool(row[column]) for column in foreign},
        **{f"{column} must lie between 0 and 1": not 0 <= row[column] <= 1 for column in _SHARES},
        "its cost must be above zero": row.cost <= 0,
        "its cut must lie between 0 and 1": not 0 <= row.cut * (row.dose or 1) <= 1,
        "a cut needs a source": row.cut > 0 and not row.source,
        "a cost per additive needs a dose": row.per == "additive" and not row.dose,
        "a cost per saving needs a fall in energy": row.per == "saving" and row.energy >= 0,
        "a system needs the source ch4_manure": bool(row.system) and row.source != "ch4_manure",
        "fertiliser needs the source n2o_mineral": bool(row.fertiliser) and not on_mineral,
        "idles needs the source n2o_organic_soils": row.idles and row.source != "n2o_organic_soils",
        "more is adopted than the most": row.adopted > row.most,
        "needs and output cannot fall by half": min(row.energy, row.protein, row.output) <= -0.5,
        "entry cannot be that of full uptake or more": row.entry
        >= tables.constants("mitigation")["full_subsidy"],
    }
    for fault in (text for text, found in faults.items() if found):
        raise InputError(f"{fault}.")


def _with_parts(rows: pd.DataFrame) -> pd.DataFrame:
    """A combination acts on the source of its parts, which must all have the same one."""
    for (option, activity), row in rows[rows.parts != ""].iterrows():
        where = f"Table {TABLE}, option '{option}'"
        for part in row.parts.split():
            if (part, activity) not in rows.index or rows.parts[part, activity]:
                raise InputError(f"{where}: '{part}' is no single option for {activity}.")
        sources = {rows.source[part, activity] for part in row.parts.split()}
        if len(sources) > 1:
            raise InputError(f"{where}: its parts act on different sources.")
        rows.loc[(option, activity), "source"] = sources.pop()
    return rows
