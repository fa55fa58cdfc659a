"""National herds and animal output."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from headland_core.arrays import ratio
from headland_core.schemas.snapshot import ASSUMED, ESTIMATED
from headland_core.tables import Tables
from headland_database.overlay import Figures, Statistics

MEATS = ["BEEF", "PORK", "SGMT", "POUM"]
_SMALLEST_HERD = 0.005


@dataclass
class NationalHerds:
    herd: Figures
    """1000 head, with the totals CATT, CALF, PIGS and SHGT beside the activities."""
    output: Figures
    """1000 t of meat, milk and eggs."""
    carcass: pd.DataFrame
    yields: pd.DataFrame
    """Milk, eggs and other output per head."""


def national_herds(
    statistics: Statistics, from_balances: pd.DataFrame, year: int, tables: Tables
) -> NationalHerds:
    priors, usual = tables["priors/herds"], tables["priors/activities"]["yield"]
    members, structure = priors.index, tables["priors/herd_structure"]
    items = [*tables["coefficients/animals"].index, "CATT", "CALF", "PIGS", "SHGT"]
    output = statistics.around("production", year, members, [*MEATS, "COMI", "SGMI", "EGGS"])
    output.fill(from_balances, ESTIMATED)

    herd = statistics.around("herd", year, members, items)
    # Poultry is counted only every few years, so its numbers follow from its output.
    herd.value[["POUF", "HENS"]] = np.nan
    herd.fill(priors, ASSUMED)
    herd.fill((output.value.EGGS / usual.HENS).to_frame("HENS"), ESTIMATED)
    for item, (parent, share) in structure.iterrows():
        known = herd.value.assign(YOUNG=herd.value.CATT - herd.value.DCOW - herd.value.SCOW)
        herd.fill((known[parent].clip(lower=0) * share).to_frame(item), ESTIMATED)
    lambs = (herd.value.SHGT - herd.value.SHGM).clip(lower=0.05 * herd.value.SHGM)
    herd.fill(lambs.to_frame("SHGF"), ESTIMATED)
    herd.origin["POUF"] = ESTIMATED
    for item, parent in (
        structure.parent.replace("YOUNG", "CATT").to_dict() | {"SHGF": "SHGT"}
    ).items():
        herd.origin[item] = herd.origin[item].mask(herd.origin[parent] == ASSUMED, ASSUMED)
    herd.value = herd.value.mask(herd.value < _SMALLEST_HERD, 0.0)

    slaughtered = statistics.around("slaughtered", year, members, ["PIGF"]).value.PIGF
    carcass = output.value.PORK / slaughtered
    yields = {
        "DCOW": ratio(output.value.COMI, herd.value.DCOW),
        "SHGM": ratio(output.value.SGMI, herd.value.SHGM),
        "HENS": usual.HENS,
        "OANI": usual.OANI,
    }
    known_carcass = carcass.where(carcass.between(0.05, 0.14)).to_frame("PIGF")
    return NationalHerds(herd, output, known_carcass, pd.DataFrame(yields))
