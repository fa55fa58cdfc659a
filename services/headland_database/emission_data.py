"""The part of the database that only the inventory needs."""

import pandas as pd
import xarray as xr

from headland_core.accounts.farming import by_member
from headland_core.arrays import along, bare, labels, ratio
from headland_core.gases import CO2_PER_CARBON, N2O_PER_NITROGEN, organic_soil_rate
from headland_core.tables import Tables
from headland_database.intensities import emission_intensities
from headland_database.overlay import Statistics

_CATEGORIES = {"liming": "3.G", "urea": "3.H", "organic_soils": "3.D.1.f"}
_REACH = 5


def emission_data(
    statistics: Statistics, rows: pd.DataFrame, farming: xr.Dataset, year: int, tables: Tables
) -> xr.Dataset:
    """No statistics give lime, urea or organic soils, so they are worked back from the emissions
    that countries report, with IPCC's default factors."""
    rate, level = tables.constants("emission"), bare(farming.level)
    farmland = by_member(farming, (level * (bare(farming.activity_land) != "")).sum("activity"))
    members = labels(farmland.member)
    reported = _reported(rows, members, year, tables)
    liming, urea, drained = (along(reported[name], "member") for name in _CATEGORIES)
    nitrogen = statistics.around("mineral", year, members, ["N"]).value.N
    nitrogen = along(nitrogen.fillna(tables["priors/land"].N).fillna(0), "member")
    urea_nitrogen = urea / CO2_PER_CARBON / rate["urea_carbon"] * rate["urea_nitrogen"]
    if_all_organic = by_member(
        farming, (level * organic_soil_rate(farming, tables)).sum("activity")
    )
    return xr.Dataset(
        {
            "emission_intensity": emission_intensities(statistics, year, tables),
            "lime": ratio(liming / CO2_PER_CARBON / rate["lime_carbon"], farmland),
            "urea_share": ratio(urea_nitrogen, nitrogen).clip(max=1),
            "organic_soil_share": ratio(drained / N2O_PER_NITROGEN, if_all_organic).clip(max=1),
        }
    )


def _reported(rows: pd.DataFrame, members: list[str], year: int, tables: Tables) -> pd.DataFrame:
    """1000 t of gas by country: the inventory of the nearest year, or else the prior.
    Countries outside the EU have no prior."""
    prior = tables["priors/soil_sources"].reindex(members, fill_value=0.0)
    found = rows[(rows.topic == "inventory") & rows.value.notna()]
    found = found.assign(distance=(found.year.astype(int) - year).abs())
    found = found[found.distance <= _REACH].sort_values("distance", kind="stable")
    for name, code in _CATEGORIES.items():
        own = found[found.code == code].drop_duplicates("region").set_index("region").value
        prior[name] = own.astype(float).reindex(prior.index).fillna(prior[name])
    return prior
