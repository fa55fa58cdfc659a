"""All nutrient flows as coefficients, and the balances that they give for a farm result."""

import xarray as xr

from headland_core import linear
from headland_core.arrays import axis, bare, labels, ratio
from headland_core.errors import InputError
from headland_core.feeds import feed_contents
from headland_core.nutrition import system_shares
from headland_core.tables import Tables
from headland_manure.excretion import excretion
from headland_manure.soils import crop_flows, soil_losses
from headland_manure.storage import storage


def nutrient_coefficients(snapshot: xr.Dataset, tables: Tables) -> xr.Dataset:
    totals = tables["coefficients/manure_shares"].share.groupby(["zone", "species"]).sum()
    for (zone, species), total in totals[(totals - 1).abs() > 1e-9].items():
        raise InputError(f"The manure shares of {species} in the {zone} add to {total:g}, not 1.")
    contents = feed_contents(snapshot, tables)
    frame = snapshot.assign_coords(feed=contents.feed)
    flows = excretion(frame, contents, tables) | crop_flows(frame, contents, tables)
    flows |= storage(frame, flows, tables)
    flows |= soil_losses(frame, flows, tables)
    return linear.stack(flows).assign(system_share=system_shares(snapshot, tables))


def balance(coefficients: xr.Dataset, farms: xr.Dataset) -> xr.Dataset:
    """The gross balance as Eurostat defines it, without seeds and non-farm organic fertiliser.

    By activity, an animal's surplus is what its manure loses before the field, and a crop's is
    what it gets less what it gives. Straw that is eaten counts against the animal.
    """
    amount = linear.apply(coefficients, farms)
    eaten = bare(farms.feed_eaten)
    grown = [name for name in labels(farms.feed) if name in farms.activity]
    surplus = []
    for nutrient in labels(farms.nutrient):
        flow = {
            name: amount.sel(flow=f"{name}_{nutrient}", drop=True)
            for name in ("mineral", "excreted", "field", "removed", "fixed", "deposited")
            if f"{name}_{nutrient}" in amount.flow
        }
        gained = sum(flow.get(name, 0) for name in ("mineral", "excreted", "fixed", "deposited"))
        spread = bare(farms.manure_spread.sel(nutrient=nutrient))
        spread = ratio(spread, spread.sum("activity")) * flow["field"].sum("activity")
        fodder = (linear.pick(coefficients, f"removed_{nutrient}").per_feed * eaten).sel(feed=grown)
        moved = [
            part.reindex(activity=labels(farms.activity), fill_value=0)
            for part in (
                fodder.sum("feed").rename(animal="activity"),
                fodder.sum("animal").rename(feed="activity"),
            )
        ]
        surplus.append(gained - flow["removed"] + spread - flow["field"] + moved[0] - moved[1])
    nutrients = axis("nutrient", labels(farms.nutrient))
    return xr.Dataset({"amount": amount, "surplus": xr.concat(surplus, dim=nutrients)})
