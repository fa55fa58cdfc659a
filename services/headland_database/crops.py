"""National crop areas, within the farmland of each country (methodology, annex 3, step 2)."""

import numpy as np
import pandas as pd

from headland_core.notes import Note
from headland_core.schemas.snapshot import ASSUMED, ESTIMATED
from headland_core.tables import Tables
from headland_database import aggregates
from headland_database.estimation import estimate, sums
from headland_database.figures import Figures
from headland_database.overlay import Statistics
from headland_database.supports import Supports

SECOND_CROPS = ["OFAR", "FALL"]
"""Areas that are often counted again under the main crop of the same field."""


def balance_production(balance: pd.DataFrame, members: list[str], tables: Tables) -> pd.DataFrame:
    """The food balances' production by country, as farm goods."""
    goods = tables["codes/goods"].query("kind == 'market'")
    durum, sheep = tables["priors/member_states"].durum, tables["priors/herds"].sheep_milk
    production = balance.reindex(index=members, columns=goods["product"])
    production = production.set_axis(goods.index, axis=1)
    for main, minor, share in (("SWHE", "DWHE", durum), ("COMI", "SGMI", sheep)):
        production[main] *= 1 - share[members]
        production[minor] *= share[members]
    return production / goods.conversion


def prior_yields(members: list[str], tables: Tables) -> pd.DataFrame:
    """By country and crop. Small crops follow barley's yield, by its square root."""
    states = tables["priors/member_states"].loc[members]
    known = tables["priors/yields"].reindex(members)
    usual = tables["priors/activities"]["yield"][tables["coefficients/crops"].index]
    fertility = (known.BARL / usual.BARL).fillna(1.0) ** 0.5
    arable = tables["codes/activities"].group.isin(
        ["cereals", "oilseeds", "other_arable", "fodder"]
    )
    scaled = pd.DataFrame({crop: usual[crop] * fertility ** arable[crop] for crop in usual.index})
    known = known.assign(GRAS=states.grass_yield, OFAR=states.fodder_yield)
    return known.reindex_like(scaled).fillna(scaled)


def crop_totals(tables: Tables) -> dict[str, list[str]]:
    return aggregates.totals("crops", tables) | {"UAAR": list(tables["coefficients/crops"].index)}


def national_areas(
    statistics: Statistics, land: pd.Series, harvest: pd.DataFrame, tables: Tables
) -> tuple[Figures, list[Note]]:
    """Areas in 1000 ha. `land` holds the farmland of each year, which they add up to."""
    members, totals, constants = list(harvest.index), crop_totals(tables), statistics.constants
    crops, groups = totals["UAAR"], aggregates.totals("crops", tables)
    supports = Supports.of(statistics, "level", members, aggregates.items(totals))
    supports.loosen(groups, constants["total_error"])
    supports.loosen(SECOND_CROPS, constants["second_crop_error"], constants["second_crop_band"])
    farmland = land.reindex(supports.cells.index).to_numpy()
    supports.put(supports.among(["UAAR"]), farmland, farmland * 0, ESTIMATED, "")

    usual, known = prior_yields(members, tables), tables["priors/yields"].reindex(members)
    implied = harvest.reindex_like(usual) / usual.where(usual > 0)
    method = "the harvest over a prior yield"
    supports.fill(tables["priors/land"], ASSUMED, constants["prior_error"], "from priors/land")
    firm = known.reindex_like(usual).notna()
    supports.fill(implied.where(firm), ASSUMED, constants["prior_error"], method)
    supports.fill(implied, ASSUMED, constants["guess_error"], method)
    nothing = (usual * 0).drop(columns="OCRO")
    supports.fill(nothing, ASSUMED, 0, "no source reports it")
    aggregates.take_the_rest(supports, "OCRO", "UAAR", crops, constants)
    aggregates.follow_parts(supports, groups, constants)

    fitted = estimate(supports, sums(members, totals), constants)
    area = supports.figures(fitted.value, "adjusted so that the crops fill the farmland")[crops]
    kept = area.value.where(area.value >= constants["smallest_national_level"], 0.0)
    area.value = kept.mul(supports.mean().UAAR / kept.sum(axis=1), axis=0)
    guessed = area.value.where(area.origin == ASSUMED).sum(axis=1) > 0.5 * kept.sum(axis=1)
    area.origin["OCRO"] = np.where(guessed, ASSUMED, area.origin.OCRO)
    return area, fitted.notes("crops")
