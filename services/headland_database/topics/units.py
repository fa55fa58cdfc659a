"""Converts between the spellings and multiples of a unit."""

import numpy as np
import pandas as pd

from headland_database.readers.sheets import distinct_pairs
from headland_database.topics.selection import Selection

_SIZES = {
    "mass": {
        **dict.fromkeys(["t", "tonne", "tonnes"], 1.0),
        **dict.fromkeys(["1000t", "1000tonnes", "kt", "kilotonnes", "gigagrams"], 1e3),
        **{"kg": 1e-3, "milliont": 1e6, "milliontonnes": 1e6},
    },
    "area": {"ha": 1.0, "1000ha": 1e3, "km2": 100.0},
    "animals": {"head": 1.0, "an": 1.0, "1000head": 1e3, "1000an": 1e3},
    "euros a tonne": {"eur/t": 1.0, "eur/100kg": 10.0, "eur/kg": 1e3},
    "euros a head": {"eur/head": 1.0},
    "euros a hectare": {"eur/ha": 1.0},
    "euros": {"eur": 1.0, "1000eur": 1e3, "millioneur": 1e6},
    "dollars a tonne": {"usd": 1.0, "usd/t": 1.0, "usd/tonne": 1.0},
}


def factor(unit: str, wanted: str) -> float:
    """What turns a figure in `unit` into one in `wanted`; NaN if nothing does."""
    unit, wanted = ("".join(name.lower().replace("€", "eur").split()) for name in (unit, wanted))
    sizes = next(sizes for sizes in _SIZES.values() if wanted in sizes)
    return sizes.get(unit, np.nan) / sizes[wanted]


def converted(rows: pd.DataFrame, wanted: pd.Series, selection: Selection) -> np.ndarray:
    """The values in the wanted units. An empty unit is taken for the wanted one."""
    if "unit" not in rows or rows.empty:
        return rows.value.to_numpy()
    codes, distinct = distinct_pairs(rows.unit, wanted)
    factors = np.array([factor(unit or goal, goal) for unit, goal in distinct])[codes]
    if len(wrong := np.flatnonzero(np.isnan(factors))):
        unit, goal = distinct[codes[wrong[0]]]
        cause = f"the unit '{unit}' does not convert to {goal}."
        raise selection.error(rows.iloc[wrong[0]], cause)
    return rows.value.to_numpy() * factors
