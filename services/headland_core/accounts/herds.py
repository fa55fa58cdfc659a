"""From counted herds and meat output to activity levels along the young-animal chains.

The herds are kept. Process lengths, birth and replacement rates and carcass weights give way, so
that the EU raises as many young animals of each kind as it takes in, and each country's meat is
level times yield. What a single country has too many or too few of is trade in live animals.
"""

from dataclasses import dataclass

import pandas as pd

from headland_core.arrays import ratio
from headland_core.errors import listing
from headland_core.notes import Note
from headland_core.tables import Tables

_FINISHERS = ("PIGF", "POUF", "SHGF")
_WEIGHT_RANGE = (0.85, 1.3)


@dataclass
class Chains:
    """Frames by country and animal. Coefficients are per unit of level."""

    level: pd.DataFrame
    days: pd.DataFrame
    live_weight: pd.DataFrame
    weight_gain: pd.DataFrame
    output: dict[str, pd.DataFrame]
    """Net output of meats and young animals."""
    notes: list[Note]


def close_chains(
    herd: pd.DataFrame, meat: pd.DataFrame, carcass: pd.DataFrame, tables: Tables
) -> Chains:
    """`herd` is in 1000 head, and NaN for a finisher that follows from its meat alone. `meat` is
    in 1000 t. `carcass` holds the known carcass weights in t per head."""
    animals = tables["coefficients/animals"]
    blank = pd.DataFrame(0.0, index=herd.index, columns=animals.index)
    usual = blank + animals.end_weight * animals.dressing / 1000
    carcass = carcass.reindex_like(usual).fillna(usual)
    culled = blank + animals.culled
    level = (herd * 365 / animals.days).reindex_like(blank)

    def within_days(wanted: pd.DataFrame) -> pd.DataFrame:
        stock, table = herd[wanted.columns] * 365, animals.loc[wanted.columns]
        return wanted.clip(stock / table.max_days, stock / table.min_days)

    for finisher in _FINISHERS:
        kind = animals.meat[finisher]
        breeders = animals.index[animals.meat == kind].drop(finisher)
        culls = (level * culled * carcass)[breeders].sum(axis=1)
        finished = (meat[kind] - culls).clip(lower=0.3 * meat[kind]) / carcass[finisher]
        level[[finisher]] = within_days(finished.to_frame(finisher))
    for raiser, takers in (("CAMR", ["BULF"]), ("CAFR", ["HEIF", "HEIR"])):
        wanted = level[takers].mul(ratio(level[raiser], level[takers].sum(axis=1)), axis=0)
        for _ in range(20):
            level[takers] = within_days(wanted)
            gap = level[raiser].sum() / level[takers].sum().sum()
            wanted *= gap
        level[takers] *= gap
    cows = ["DCOW", "SCOW"]
    renewal = ratio(level.HEIR, (level * culled)[cows].sum(axis=1), 1.0).clip(0.55, 1.4)
    culled[cows] = culled[cows].mul(renewal, axis=0)
    culled[cows] *= level.HEIR.sum() / (level * culled)[cows].sum().sum()

    output, born = _young_animals(level, culled, animals)
    notes, fitted = [], carcass.copy()
    for kind in meat.columns:
        gives = animals.meat == kind
        scale = ratio(meat[kind], (level * culled * carcass * gives).sum(axis=1), 1.0)
        output[kind] = (culled * carcass * gives).mul(scale, axis=0)
        fitted.loc[:, gives] = carcass.loc[:, gives].mul(scale, axis=0)
        odd = scale[~scale.between(0.7, 1.4)]
        if len(odd):
            where = listing((f"{country} {value:.2f}" for country, value in odd.items()), 27)
            text = f"{kind} per animal is far from the usual weight, as live trade does: {where}."
            notes.append(Note("herds", text))

    growing = animals.end_weight > animals.start_weight
    heavier = ratio(fitted, usual, 1.0).clip(*_WEIGHT_RANGE)
    end_weight = (1 + (heavier - 1) * growing) * animals.end_weight
    own_renewal = culled * end_weight * ((animals.takes == "") & ~growing)
    days = ratio(herd.reindex_like(level) * 365, level)
    return Chains(
        level=level,
        days=days.where(days > 0, blank + animals.days),
        live_weight=(end_weight + animals.start_weight) / 2,
        weight_gain=end_weight - animals.start_weight + born * animals.birth_weight + own_renewal,
        output=output,
        notes=notes,
    )


def _young_animals(
    level: pd.DataFrame, culled: pd.DataFrame, animals: pd.DataFrame
) -> tuple[dict[str, pd.DataFrame], pd.DataFrame]:
    """The net output of each young animal, and the young that each animal gives in all."""
    taken = culled.copy()
    taken.loc[:, animals.end_weight > animals.start_weight] = 1.0
    output, born = {}, level * 0
    for young in sorted(set(animals.takes) - {""}):
        takes, gives = taken * (animals.takes == young), animals.gives.str.contains(young)
        rate = (level * takes).sum().sum() / (level * gives).sum().sum()
        output[young] = rate * gives - takes
        born += rate * gives
    return output, born
