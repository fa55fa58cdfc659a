"""The base year, in CAPRI's order: land and crops, animals, regions, prices, markets."""

from dataclasses import dataclass

import pandas as pd
import xarray as xr

from headland_core.accounts.farming import by_member, farm_arrays
from headland_core.accounts.herds import close_chains
from headland_core.arrays import grid
from headland_core.notes import Note
from headland_core.schemas.snapshot import ASSUMED
from headland_core.tables import Tables
from headland_database import costs, crops, food_balances, herds, prices, regions
from headland_database.emission_data import emission_data
from headland_database.history import history
from headland_database.observations import observations
from headland_database.overlay import Figures, Statistics
from headland_database.scope import Scope, latest_covered_year
from headland_database.world import world_markets


@dataclass
class Database:
    snapshot: xr.Dataset
    history: xr.Dataset
    notes: list[Note]


def consolidate(
    rows: pd.DataFrame, fao: xr.Dataset, population: xr.DataArray, scope: Scope, tables: Tables
) -> Database:
    """`rows` come from the user's files, and `fao` is the world's food balances."""
    rows, fao = scope.known(rows, fao)
    observed = observations(rows, tables)
    years = scope.base_years or (latest_covered_year(observed, scope),)
    year = years[len(years) // 2]
    statistics = Statistics(observed)
    balances = food_balances.in_products(fao, tables)
    balance = food_balances.of_year(balances, year)
    farming, notes = _farming(statistics, balance, year, tables)
    members = list(dict.fromkeys(farming.region_country.values))

    price, price_notes = prices.farm_prices(statistics, year, tables)
    farm_price = grid(price.value.loc[members], "member", "good")
    output = by_member(farming, xr.dot(farming.level, farming.output, dim="activity")).to_pandas()
    mineral = statistics.around("mineral", year, members, ["N", "P", "K"])
    mineral.fill(tables["priors/land"], ASSUMED)
    people = population.sel(year=year, drop=True)
    parts = [
        farming,
        costs.costs_and_payments(farming, farm_price, costs.fadn_totals(rows, year), year, tables),
        emission_data(statistics, rows, farming, year, tables),
        world_markets(statistics, rows, balance, farming, people, year, tables),
    ]
    snapshot = xr.merge(parts, join="exact", compat="override").assign(
        farm_price=farm_price,
        price_origin=grid(price.origin.loc[members], "member", "good").astype("int8"),
        price=grid(prices.product_prices(price.value, output, year, tables), "country", "product"),
        mineral_fertiliser=grid(mineral.value, "member", "nutrient"),
    )
    snapshot.attrs = {"year": year, "base_year": year, "base_years": list(years)}
    series = history(statistics, balances, population, snapshot, tables)
    return Database(snapshot, series, notes + price_notes)


def _farming(
    statistics: Statistics, balance: xr.Dataset, year: int, tables: Tables
) -> tuple[xr.Dataset, list[Note]]:
    fallback = crops.balance_production(balance.production.to_pandas(), tables)
    area, crop_yields, notes = crops.national_crops(statistics, fallback, year, tables)
    animals = herds.national_herds(statistics, fallback, year, tables)
    chains = close_chains(
        animals.herd.value, animals.output.value[herds.MEATS], animals.carcass, tables
    )

    codes, region_notes = regions.supply_regions(statistics, area.value.index, year, tables)
    national = Figures(area.value.join(animals.herd.value), area.origin.join(animals.herd.origin))
    stocks = regions.regional_stocks(statistics, national, codes, year, tables)
    measured = {"DCOW": "COMI", "SHGM": "SGMI"}
    origin = animals.output.origin[list(measured.values())].set_axis(list(measured), axis=1)
    origin = origin.clip(lower=animals.herd.origin[list(measured)]).assign(
        HENS=ASSUMED, OANI=ASSUMED
    )
    national = Figures(crop_yields.value.join(animals.yields), crop_yields.origin.join(origin))
    yields = regions.regional_yields(statistics, national, stocks.value, year, tables)

    names = pd.concat([tables["codes/regions"].name, tables["codes/countries"].name])
    yield_origin = yields.origin.reindex_like(stocks.origin).fillna(stocks.origin.clip(lower=1))
    farming = farm_arrays(stocks.value, yields.value, chains, tables).assign(
        level_origin=grid(stocks.origin, "region", "activity").astype("int8"),
        yield_origin=grid(yield_origin, "region", "activity").astype("int8"),
    )
    farming = farming.assign_coords(region_name=("region", list(names[codes])))
    return farming, notes + chains.notes + region_notes
