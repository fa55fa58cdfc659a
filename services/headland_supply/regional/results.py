"""A solution as a farm result: by activity, by variant, and with all shadow prices."""

import itertools

import numpy as np
import xarray as xr

from headland_core.arrays import axis, bare, labels, membership, ratio
from headland_core.feeds import BOUGHT
from headland_core.programme.solver import Solution
from headland_core.programme.template import Family
from headland_supply.regional import caps, mitigation, premiums
from headland_supply.regional.accounts import TRANSFERS, accounts, priced
from headland_supply.regional.emissions import emitted
from headland_supply.regional.mitigation_results import MONEY, REPORTED, mitigated
from headland_supply.regional.pricing import Pricing
from headland_supply.regional.variants import by_activity, by_livestock, by_variant

_BOOKKEEPING = ("variant_sum", "land_market", "manure_distribution")
"""Constraints whose shadow price only mirrors a PMP term or another shadow price."""
_OCCASIONAL = (*mitigation.CONSTRAINTS, "emission_cap")
"""Constraints whose labels depend on the scenario."""


def _fertiliser(data: xr.Dataset, values: xr.Dataset) -> xr.Dataset:
    """A group's fertiliser goes to its crops by their need."""
    level = values.variant_level
    in_group = membership(data.variant_group, "crop_group", labels(data.crop_group))

    def by_group(per_level: xr.DataArray) -> xr.DataArray:
        return xr.dot(bare(per_level) * level, in_group, dim="variant", optimize=True)

    def shared(applied: xr.DataArray, need: xr.DataArray) -> xr.DataArray:
        rate = xr.dot(ratio(applied, by_group(need)), in_group, dim="crop_group", optimize=True)
        return bare(need) * level * rate

    return xr.Dataset(
        {
            "mineral": shared(values.mineral, data.mineral_need),
            "manure": shared(values.manure, data.crop_need),
            "need": by_group(data.crop_need - data.natural_supply),
        }
    )


def _shadow_prices(duals: xr.Dataset, constraints: dict[str, Family]) -> xr.DataArray:
    """All rows side by side, labelled alike in every scenario."""
    families = {
        name: family
        for name, family in constraints.items()
        if name not in _BOOKKEEPING + _OCCASIONAL
    }
    rows = [
        (name, key, "EUR/" + family.unit_of(key).removeprefix("1000 "))
        for name, family in families.items()
        for key in itertools.product(*(labels(duals[dim]) for dim in family.dims))
    ]
    values = np.hstack([duals[name].values.reshape(duals.sizes["region"], -1) for name in families])
    names = axis("constraint", [" ".join([name, *key]) for name, key, _ in rows])
    units = np.array([unit for *_, unit in rows], dtype=object)
    prices = xr.DataArray(values, coords=[duals.get_index("region"), names])
    return prices.assign_coords(constraint_unit=("constraint", units))


def farm_results(
    described: xr.Dataset,
    solution: Solution,
    constraints: dict[str, Family],
    pricing: Pricing,
    signals: xr.DataArray,
) -> xr.Dataset:
    data, region = described.reset_coords(drop=True), described.get_index("region")
    values, duals = solution.values, solution.duals
    level, eaten = values.variant_level, values.feed_eaten
    prices = xr.DataArray(pricing.prices(signals), coords=[region, pricing.netputs])
    fertiliser, fodder_price = _fertiliser(described, values), duals.fodder_balance
    options = mitigated(described, values, emitted(described, level, eaten, fertiliser.mineral))
    capped = caps.capped(described, duals, prices, options.emissions)
    main_output = data.main_yield * level + options.output
    is_main = by_variant(
        described, membership(described.activity_output, "good", labels(data.good))
    )
    flows = xr.Dataset(
        {
            "output": data.output * level + options.output * is_main,
            "mineral": fertiliser.mineral,
            "emissions": options.emissions,
            "emission_trading": capped.trade,
            **{name: options[name] for name in MONEY},
            "premiums": by_variant(described, premiums.paid(described, values, prices)) * level,
            "fodder_price": fodder_price.rename(fodder="feed"),
        }
    )
    account = accounts(described, values, flows, prices) / 1000
    mix = xr.DataArray(
        pricing.feed_products_per_tonne(signals),
        coords=[region, axis("feed", BOUGHT), axis("product", pricing.feed_products)],
    )
    of_variants = {
        "level": level,
        "output": flows.output,
        "main_output": main_output,
        "feed_eaten": eaten,
        "feed_need": data.feed_need * by_livestock(data, level) + options.feed_need,
        "mineral": flows.mineral,
        "manure_spread": fertiliser.manure,
        "priced_emissions": flows.emissions.sum("source"),
        "account": account,
        "premiums": flows.premiums / 1000,
        "input_cost": data.input_cost * level / 1000,
    }
    added = {name: by_activity(described, array) for name, array in of_variants.items()}
    animals = added["level"].sel(activity=labels(data.animal)).rename(activity="animal")
    grown = flows.output.sel(good=labels(data.fodder)).sum("variant").rename(good="fodder")
    fodder_as_good = fodder_price.rename(fodder="good").reindex(good=labels(data.good))
    results = xr.Dataset(
        added
        | {
            "herd": animals * data.days / 365,
            "price": fodder_as_good.fillna(priced(prices, data.good)),
            "land": values.land * data.land_factor - options.idled_land,
            "potential_land": data.potential_area,
            "land_rent": duals.land_balance,
            "feed_content": data.feed_content,
            "fodder_usable": data.fodder_usable * grown,
            "feed_bought": (eaten.sum("livestock") * mix).sum("feed"),
            "nutrient_need": fertiliser.need + options.nutrient_need,
            "manure_availability": data.manure_availability,
            "surplus": data.surplus_offset + (solution.objective + capped.endowment) / 1000,
            "public_payments": account.sel(entry=list(TRANSFERS)).sum(["variant", "entry"]),
            "variant_level": level,
            "variant_output": of_variants["main_output"],
            "variant_feed": eaten,
            "variant_mineral": flows.mineral,
            "variant_account": account,
            "emission_price": data.carbon_price,
            **{name: options[name] for name in REPORTED if name in options},
            **{name: capped[name] for name in caps.REPORTED if name in capped},
            "shadow_price": _shadow_prices(duals, constraints),
        }
    )
    kept = {
        name: coord
        for name, coord in described.coords.items()
        if name not in described.dims and coord.dims and coord.dims[0] in results.dims
    }
    return results.assign_coords(kept)
