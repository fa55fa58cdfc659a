"""World market balances."""

from collections.abc import Iterator

from headland.results.balances import Balance, Case, total
from headland_core.accounts.farming import as_products, by_member
from headland_core.arrays import labels, membership


def markets(case: Case) -> Iterator[Balance]:
    farms, world = case.farms, case.markets
    group = membership(world.country_trade_region, "exporter", labels(world.exporter))
    made, used = (
        total(array * group, "country") for array in (world.production, total(world.use, "purpose"))
    )
    yield Balance("each region sells what it makes", made, total(world.trade, "importer"))
    yield Balance(
        "each region uses what it buys",
        used.rename(exporter="importer"),
        total(world.trade, "exporter"),
    )
    yield Balance(
        "world production equals world use", total(made, "exporter"), total(used, "exporter")
    )
    farmed = [name for name in labels(world["product"]) if name in farms.good_product]
    delivered = total(
        by_member(farms, total(farms.output, "activity")) * as_products(farms, farmed), "good"
    )
    delivered = delivered.rename(member="country")
    sold = world.primary_production.sel(country=delivered.country, product=farmed)
    yield Balance("the market sells what farms deliver", delivered, sold, iterated=True)


TOPICS = {"markets": markets}
