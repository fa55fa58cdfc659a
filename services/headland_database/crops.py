"""National crop areas and harvests, within the farmland of each Member State."""

import pandas as pd

from headland_core.arrays import ratio
from headland_core.errors import listing
from headland_core.notes import Note
from headland_core.schemas.snapshot import ASSUMED, ESTIMATED
from headland_core.tables import Tables
from headland_database.overlay import Figures, Statistics

_YIELD_RANGE = (0.1, 10.0)
_SMALLEST_AREA = 0.005
_FLEXIBLE = ["OFAR", "FALL"]


def balance_production(balance: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """The food balances' production by Member State, as farm goods."""
    goods = tables["codes/goods"].query("kind == 'market'")
    durum, sheep = tables["priors/member_states"].durum, tables["priors/herds"].sheep_milk
    production = balance.loc[durum.index, goods["product"]].set_axis(goods.index, axis=1)
    for main, minor, share in (("SWHE", "DWHE", durum), ("COMI", "SGMI", sheep)):
        production[main] *= 1 - share
        production[minor] *= share
    return production / goods.conversion


def prior_yields(tables: Tables) -> pd.DataFrame:
    """By Member State and crop. Small crops follow barley's yield, by its square root."""
    states, known = tables["priors/member_states"], tables["priors/yields"]
    usual = tables["priors/activities"]["yield"][tables["coefficients/crops"].index]
    fertility = (known.BARL / usual.BARL).fillna(1.0) ** 0.5
    arable = tables["codes/activities"].group.isin(
        ["cereals", "oilseeds", "other_arable", "fodder"]
    )
    scaled = pd.DataFrame({crop: usual[crop] * fertility ** arable[crop] for crop in usual.index})
    known = known.assign(GRAS=states.grass_yield, OFAR=states.fodder_yield)
    return known.reindex_like(scaled).fillna(scaled)


def national_crops(
    statistics: Statistics, from_balances: pd.DataFrame, year: int, tables: Tables
) -> tuple[Figures, Figures, list[Note]]:
    """Areas in 1000 ha and yields in t/ha."""
    usual, land = prior_yields(tables), tables["priors/land"]
    members, crops = usual.index, usual.columns
    area = statistics.around("level", year, members, crops)
    harvest = statistics.around("production", year, members, crops)
    harvest.fill(from_balances, ESTIMATED)
    area.fill(land, ASSUMED)
    area.fill(harvest.value / usual.where(usual > 0), ASSUMED)
    area.fill(usual * 0, ASSUMED)
    area.value = area.value.where(area.value >= _SMALLEST_AREA, 0.0)

    measured = harvest.value / area.value.where(area.value > 0)
    plausible = (measured >= _YIELD_RANGE[0] * usual) & (measured <= _YIELD_RANGE[1] * usual)
    yields = Figures(measured.where(plausible), harvest.origin.clip(lower=area.origin))
    yields.fill(usual, ASSUMED)
    notes = []
    refused = (measured.notna() & ~plausible & (area.value > 1)).stack()
    if refused.any():
        cases = listing(map(" ".join, refused.index[refused]), 40)
        notes.append(Note("crops", f"Implausible yields were replaced by priors: {cases}."))

    farmland = statistics.around("level", year, members, ["UAAR"])
    farmland.fill(land, ASSUMED)
    closed = _fill_farmland(area.value, farmland.value.UAAR)
    grown = (closed.sum(axis=1) / farmland.value.UAAR).loc[lambda factor: factor > 1.01]
    if len(grown):
        cases = listing((f"{country} {factor - 1:+.0%}" for country, factor in grown.items()), 27)
        notes.append(
            Note("land", f"Crop areas exceed the reported farmland, which grows: {cases}.")
        )
    area.revise(closed)
    area.origin["OCRO"] = area.origin.max(axis=1).where(farmland.origin.UAAR == ASSUMED, ESTIMATED)
    return area, yields, notes


def _fill_farmland(area: pd.DataFrame, farmland: pd.Series) -> pd.DataFrame:
    """Other crops take the land that is left. Where second crops make the areas add to more than
    the farmland, up to a third of other fodder and fallow gives way."""
    closed = area.copy()
    spare = farmland - area.drop(columns="OCRO").sum(axis=1)
    cut = ratio(-spare, area[_FLEXIBLE].sum(axis=1)).clip(0, 1 / 3)
    closed[_FLEXIBLE] = area[_FLEXIBLE].mul(1 - cut, axis=0)
    closed["OCRO"] = spare.where(spare >= _SMALLEST_AREA, 0.0)
    return closed
