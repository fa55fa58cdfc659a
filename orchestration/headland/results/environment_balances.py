"""Nutrient and emission balances."""

from collections.abc import Iterator

import xarray as xr

from headland.results.balances import Balance, Case, total
from headland_core.arrays import bare, labels, membership


def nutrients(case: Case) -> Iterator[Balance]:
    farms, amount = case.farms, bare(case.nutrients.amount)

    def flows(*kinds: str) -> xr.DataArray:
        names = labels(farms.nutrient)
        parts = [amount.reindex(flow=[f"{k}_{n}" for n in names], fill_value=0.0) for k in kinds]
        added = sum(
            (part.assign_coords(flow=names) for part in parts[1:]),
            parts[0].assign_coords(flow=names),
        )
        return added.rename(flow="nutrient")

    protein = total(farms.feed_eaten * farms.feed_content.sel(need="protein"), "feed", "animal")
    yield Balance(
        "nitrogen intake is the protein eaten",
        total(amount.sel(flow="intake_N"), "activity"),
        protein / 6.25,
    )
    yield Balance("intake is retained or excreted", flows("intake"), flows("retained", "excreted"))
    lost = ("storage_volatilised", "storage_n2o", "storage_n2", "storage_leached")
    yield Balance("excreta are lost or reach the field", flows("excreted"), flows("field", *lost))
    yield Balance(
        "all manure is spread",
        total(flows("field"), "activity"),
        total(farms.manure_spread, "activity"),
    )
    yield Balance("the balance counts the fertiliser applied", flows("mineral"), farms.mineral)
    groups = membership(farms.activity_group, "crop_group", labels(farms.crop_group))
    given = total(
        (farms.mineral + farms.manure_spread * farms.manure_availability) * groups, "activity"
    )
    yield Balance("crops get the nutrients they need", farms.nutrient_need, given, at_most=True)
    gained = total(flows("mineral", "excreted", "fixed", "deposited"), "activity")
    kept = total(case.nutrients.surplus + flows("removed"), "activity")
    yield Balance("the surplus is inputs less removals", kept, gained)


def emissions(case: Case) -> Iterator[Balance]:
    inventory = case.inventory
    gases = total(inventory.emissions * inventory.warming_potential, "flow")
    yield Balance("CO2e is the gases times their potentials", inventory.ghg, gases)
    yield Balance("what is priced is what is reported", case.farms.priced_emissions, inventory.ghg)


TOPICS = {"nutrients": nutrients, "emissions": emissions}
