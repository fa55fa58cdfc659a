"""Biofuels, which food balances leave out. Their feedstocks hide in those balances' other use."""

import pandas as pd
import xarray as xr

from headland_core.arrays import ratio
from headland_core.errors import InputError, suggestion
from headland_core.tables import Tables
from headland_core.trade_regions import grouping, named, shares

_TABLE = "priors/biofuels"


def fuel_processes(tables: Tables) -> pd.DataFrame:
    """The `fuel`, its `rate` per tonne and the `feedstock` of each process that makes a biofuel."""
    table = tables["coefficients/processes"].reset_index()
    is_fuel = table["product"].map(tables["codes/products"].group) == "biofuels"
    made = table[is_fuel & (table.coefficient > 0)].set_index("process")
    feedstock = table[table.coefficient < 0].groupby("process")["product"].first()
    return pd.DataFrame(
        {"fuel": made["product"], "rate": made.coefficient, "feedstock": feedstock[made.index]}
    )


def with_biofuels(
    balance: xr.Dataset, world: xr.Dataset, other: pd.DataFrame, spending: pd.Series, tables: Tables
) -> tuple[xr.Dataset, xr.Dataset, pd.DataFrame]:
    """The balances with biofuels, the world with their plants, and the `other` use that is left.

    Plants take no more feedstock than other use holds. The rest of the fuel is primary production.
    """
    constants, groups, plants = tables.constants("market"), grouping(tables), fuel_processes(tables)
    balance, world, other = balance.copy(deep=True), world.copy(deep=True), other.copy()
    for (place, fuel), row in tables[_TABLE].iterrows():
        own = plants[plants.fuel == fuel].reset_index().set_index("feedstock")
        _require(fuel, plants.fuel, "biofuel")
        inside = named(place, groups, _TABLE).reindex(other.index)
        size = spending * inside / spending[inside].sum()
        made = 0 * size
        for feedstock, share in shares(row.feedstocks, _TABLE).items():
            _require(feedstock, own.index, f"feedstock of {fuel}")
            room = other[feedstock] * inside * constants["biofuel_feedstock_limit"]
            wanted = row.production * share / own.rate[feedstock]
            taken = room * min(ratio(wanted, room.sum()), 1.0)
            other[feedstock] -= taken
            world.process_level.loc[:, own.process[feedstock]] += taken.to_numpy()
            made += taken * own.rate[feedstock]
        primary = size * max(row.production - made.sum(), 0.0)
        world.primary_production.loc[:, fuel] += primary.to_numpy()
        other[fuel] += size * row.use
        surplus = made + primary - size * row.use
        both_ways = constants["biofuel_two_way_trade"] * size * min(row.production, row.use)
        balance.exports.loc[:, fuel] += (surplus.clip(lower=0) + both_ways).to_numpy()
        balance.imports.loc[:, fuel] += (both_ways - surplus.clip(upper=0)).to_numpy()
    return balance, world, other


def _require(code: object, valid: pd.Index | pd.Series, what: str) -> None:
    if code not in list(valid):
        raise InputError(f"Table {_TABLE}: '{code}' is no {what}. {suggestion(code, valid)}")
