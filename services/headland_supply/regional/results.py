"""A solution as a farm result, with each activity's accounts."""

import xarray as xr

from headland_core.arrays import axis, labels, membership, ratio
from headland_core.feeds import BOUGHT
from headland_supply.regional.pricing import Pricing


def farm_results(
    described: xr.Dataset,
    values: xr.Dataset,
    duals: xr.Dataset,
    pricing: Pricing,
    signals: xr.DataArray,
) -> xr.Dataset:
    data = described.reset_coords(drop=True)
    level, eaten = values.level, values.feed_eaten
    herds = level.sel(activity=labels(data.animal)).rename(activity="animal")
    output = data.output * level
    region = data.get_index("region")
    prices = xr.DataArray(pricing.prices(signals), coords=[region, pricing.netputs])

    def priced(dim: str, otherwise: xr.DataArray | float) -> xr.DataArray:
        return prices.rename(netput=dim).reindex({dim: labels(data[dim])}).fillna(otherwise)

    def of_activities(array: xr.DataArray, dim: str = "animal") -> xr.DataArray:
        return array.rename({dim: "activity"}).reindex(activity=labels(data.activity), fill_value=0)

    # A group's fertiliser goes to its crops by their need.
    in_group = membership(described.activity_group, "crop_group", labels(data.crop_group))
    need = data.crop_need * level
    group_need = xr.dot(need, in_group, dim="activity")
    mineral, manure = (
        need * xr.dot(ratio(applied, group_need), in_group, dim="crop_group")
        for applied in (values.mineral, values.manure)
    )
    emissions = (
        data.ghg_per_level * level
        + of_activities(xr.dot(data.ghg_per_feed, eaten, dim="feed"))
        + xr.dot(data.ghg_per_mineral, mineral, dim="nutrient")
    )

    fodders = labels(data.fodder)
    fodder_price = duals.fodder_balance.rename(fodder="feed")
    fodder_bill = eaten * fodder_price
    grown = output.sel(good=fodders).rename(good="feed")
    fodder_sales = ratio(grown, grown.sum("activity")) * fodder_bill.sum("animal")
    sales = output * priced("good", 0.0)
    young = described.good_kind.reset_coords(drop=True) == "young"
    entries = {
        "sales": sales.where(~young, 0).sum("good"),
        "young_animals": sales.where(young, 0).sum("good"),
        "own_fodder": fodder_sales.sum("feed") - of_activities(fodder_bill.sum("feed")),
        "premiums": data.premium * level,
        "bought_feed": -of_activities(
            (eaten * (priced("feed", 0.0) + data.feed_handling)).sum("feed")
        ),
        "fertiliser": -(mineral * data.mineral_price).sum("nutrient"),
        "other_costs": -data.variable_cost * level,
        "carbon_price": -(emissions * priced("source", 0.0)).sum("source"),
    }
    mix = xr.DataArray(
        pricing.feed_products_per_tonne(signals),
        coords=[region, axis("feed", BOUGHT), axis("product", pricing.feed_products)],
    )
    results = xr.Dataset(
        {
            "level": level,
            "herd": herds * data.days / 365,
            "output": output,
            "main_output": data.main_yield * level,
            "price": priced(
                "good", fodder_price.rename(feed="good").reindex(good=labels(data.good))
            ),
            "land": values.land * data.land_factor,
            "land_rent": duals.land_balance,
            "feed_eaten": eaten,
            "feed_content": data.feed_content,
            "feed_need": data.feed_need * herds,
            "fodder_usable": data.fodder_usable * grown.sum("activity").rename(feed="fodder"),
            "feed_bought": (eaten.sum("animal") * mix).sum("feed"),
            "mineral": mineral,
            "manure_spread": manure,
            "nutrient_need": group_need
            - xr.dot(data.natural_supply * level, in_group, dim="activity"),
            "manure_availability": data.manure_availability.broadcast_like(data.region),
            "priced_emissions": emissions.sum("source"),
            "account": xr.concat(list(entries.values()), dim=axis("entry", entries)) / 1000,
        }
    )
    kept = {
        name: coord for name, coord in described.coords.items() if coord.dims[0] in results.dims
    }
    return results.assign_coords({name: kept[name] for name in kept if name not in described.dims})
