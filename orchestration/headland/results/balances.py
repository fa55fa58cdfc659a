"""The identities and limits that every result must satisfy."""

from collections.abc import Iterator
from dataclasses import dataclass

import xarray as xr

from headland_core.accounts.farming import as_products, by_member
from headland_core.arrays import bare, labels, membership


@dataclass(frozen=True)
class Case:
    farms: xr.Dataset
    markets: xr.Dataset
    nutrients: xr.Dataset
    inventory: xr.Dataset


@dataclass(frozen=True)
class Balance:
    what: str
    left: xr.DataArray
    right: xr.DataArray
    at_most: bool = False
    iterated: bool = False
    """Whether it closes only as far as the loop converged."""


def _sum(array: xr.DataArray, *dims: str) -> xr.DataArray:
    """A sum that keeps a NaN visible."""
    return bare(array).sum(dims, skipna=False)


def land(case: Case) -> Iterator[Balance]:
    farms = case.farms
    types = membership(farms.activity_land, "land_type", labels(farms.land_type))
    used = _sum(farms.level * types, "activity")
    yield Balance("crops fit on the land", used, farms.land, at_most=True)
    yield Balance(
        "land with a rent is all used", farms.land * (farms.land_rent > 1e-6), used, at_most=True
    )
    yield Balance("no level is negative", 0 * farms.level, farms.level, at_most=True)


def feed(case: Case) -> Iterator[Balance]:
    farms = case.farms
    eaten = _sum(farms.feed_eaten * farms.feed_content, "feed")
    yield Balance("rations meet energy and protein needs", eaten, farms.feed_need)
    fodder = _sum(farms.feed_eaten, "animal").sel(feed=labels(farms.fodder)).rename(feed="fodder")
    yield Balance("fodder eaten was grown", fodder, farms.fodder_usable, at_most=True)
    bought = by_member(farms, farms.feed_bought).rename(member="country")
    sold = case.markets.use.sel(purpose="feed", country=bought.country, product=bought["product"])
    yield Balance("farms buy the feed that the market sells", bought, sold, iterated=True)


def herds(case: Case) -> Iterator[Balance]:
    farms = case.farms
    young = farms.output.sel(good=labels(farms.good[farms.good_kind == "young"]))
    raised, taken = (_sum((sign * young).clip(min=0), "region", "activity") for sign in (1, -1))
    yield Balance("young animals taken in were raised", taken, raised, at_most=True, iterated=True)
    priced = bare(farms.price.sel(good=young.good).max("region")) > 1e-3
    yield Balance("young animals with a price are all taken", raised * priced, taken, True, True)


def nutrients(case: Case) -> Iterator[Balance]:
    farms, amount = case.farms, bare(case.nutrients.amount)

    def flows(*kinds: str) -> xr.DataArray:
        names = labels(farms.nutrient)
        parts = [amount.reindex(flow=[f"{k}_{n}" for n in names], fill_value=0.0) for k in kinds]
        total = sum(
            (part.assign_coords(flow=names) for part in parts[1:]),
            parts[0].assign_coords(flow=names),
        )
        return total.rename(flow="nutrient")

    protein = _sum(farms.feed_eaten * farms.feed_content.sel(need="protein"), "feed", "animal")
    yield Balance(
        "nitrogen intake is the protein eaten",
        _sum(amount.sel(flow="intake_N"), "activity"),
        protein / 6.25,
    )
    yield Balance("intake is retained or excreted", flows("intake"), flows("retained", "excreted"))
    lost = ("storage_volatilised", "storage_n2o", "storage_n2", "storage_leached")
    yield Balance("excreta are lost or reach the field", flows("excreted"), flows("field", *lost))
    yield Balance(
        "all manure is spread",
        _sum(flows("field"), "activity"),
        _sum(farms.manure_spread, "activity"),
    )
    yield Balance("the balance counts the fertiliser applied", flows("mineral"), farms.mineral)
    groups = membership(farms.activity_group, "crop_group", labels(farms.crop_group))
    given = _sum(
        (farms.mineral + farms.manure_spread * farms.manure_availability) * groups, "activity"
    )
    yield Balance("crops get the nutrients they need", farms.nutrient_need, given, at_most=True)
    gained = _sum(flows("mineral", "excreted", "fixed", "deposited"), "activity")
    kept = _sum(case.nutrients.surplus + flows("removed"), "activity")
    yield Balance("the surplus is inputs less removals", kept, gained)


def emissions(case: Case) -> Iterator[Balance]:
    inventory = case.inventory
    gases = _sum(inventory.emissions * inventory.warming_potential, "flow")
    yield Balance("CO2e is the gases times their potentials", inventory.ghg, gases)
    yield Balance("what is priced is what is reported", case.farms.priced_emissions, inventory.ghg)


def markets(case: Case) -> Iterator[Balance]:
    farms, world = case.farms, case.markets
    group = membership(world.country_trade_region, "exporter", labels(world.exporter))
    made, used = (
        _sum(array * group, "country") for array in (world.production, _sum(world.use, "purpose"))
    )
    yield Balance("each region sells what it makes", made, _sum(world.trade, "importer"))
    yield Balance(
        "each region uses what it buys",
        used.rename(exporter="importer"),
        _sum(world.trade, "exporter"),
    )
    yield Balance(
        "world production equals world use", _sum(made, "exporter"), _sum(used, "exporter")
    )
    farmed = [name for name in labels(world["product"]) if name in farms.good_product]
    delivered = _sum(
        by_member(farms, _sum(farms.output, "activity")) * as_products(farms, farmed), "good"
    )
    delivered = delivered.rename(member="country")
    sold = world.primary_production.sel(country=delivered.country, product=farmed)
    yield Balance("the market sells what farms deliver", delivered, sold, iterated=True)
