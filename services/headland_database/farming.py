"""Farming in the base year, in CAPRI's order: land, crops, animals, and then the regions."""

from dataclasses import dataclass

import pandas as pd
import xarray as xr

from headland_core.accounts.farming import farm_arrays
from headland_core.arrays import grid
from headland_core.notes import Note
from headland_core.schemas.snapshot import ESTIMATED
from headland_core.tables import Tables
from headland_database import crops, herds, land, regions
from headland_database.figures import Figures
from headland_database.fodder import fit_fodder_yields
from headland_database.overlay import Statistics
from headland_database.regional_yields import regional_yields
from headland_database.yields import national_yields


@dataclass
class National:
    land: Figures
    area: Figures
    crop_yields: Figures
    animals: herds.NationalHerds
    notes: list[Note]

    @property
    def stocks(self) -> Figures:
        return self.area.join(self.animals.herd)


@dataclass
class Farming:
    arrays: xr.Dataset
    national: National
    stocks: Figures
    """Areas and herds by region."""
    yields: Figures
    notes: list[Note]


def national_farming(
    statistics: Statistics, from_balances: pd.DataFrame, tables: Tables
) -> National:
    """`from_balances` is the production of each supply country in its food balance."""
    members = list(from_balances.index)
    classes, yearly, land_notes = land.national_land(statistics, members, tables)
    goods = from_balances.columns.union(tables["coefficients/crops"].index)
    harvest = statistics.around("production", statistics.year, members, goods).value
    area, area_notes = crops.national_areas(
        statistics, yearly, harvest.fillna(from_balances), tables
    )
    yields, yield_notes = national_yields(statistics, area, from_balances, tables)
    animals = herds.national_herds(statistics, from_balances, tables)
    notes = [*land_notes, *area_notes, *yield_notes, *animals.notes]
    return National(land.with_crops(classes, area.value, tables), area, yields, animals, notes)


def farming(statistics: Statistics, from_balances: pd.DataFrame, tables: Tables) -> Farming:
    national = national_farming(statistics, from_balances, tables)
    codes, notes = regions.supply_regions(statistics, list(from_balances.index), tables)
    stocks = regions.regional_stocks(statistics, national.stocks, codes, tables)
    notes += regions.set_aside_notes(stocks)
    of_countries = national.crop_yields.join(national.animals.yields)
    yields = regional_yields(statistics, of_countries, stocks.value, tables)
    chains, activities = national.animals.chains, tables["codes/activities"].index
    fit_fodder_yields(yields, farm_arrays(stocks.value, yields.value, chains, tables), tables)

    origin = stocks.origin[activities]
    yield_origin = yields.origin.reindex_like(origin).fillna(origin.clip(lower=ESTIMATED))
    arrays = farm_arrays(stocks.value, yields.value, chains, tables).assign(
        level_origin=grid(origin, "region", "activity").astype("int8"),
        yield_origin=grid(yield_origin, "region", "activity").astype("int8"),
        land_use=grid(national.land.value[land.CLASSES], "member", "land_class"),
    )
    live = national.animals.live_exports.reindex(columns=arrays.good.values, fill_value=0.0)
    names = pd.concat([tables["codes/regions"].name, tables["codes/countries"].name])
    arrays = arrays.assign(live_exports=grid(live, "member", "good"))
    arrays = arrays.assign_coords(region_name=("region", list(names[codes])))
    return Farming(arrays, national, stocks, yields, national.notes + notes)
