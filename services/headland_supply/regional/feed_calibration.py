"""The parameters of the feed block, from the baseline's herds, fodder and feed use."""

import numpy as np
import xarray as xr

from headland_core import feeds
from headland_core.accounts.farming import by_member, by_region
from headland_core.arrays import along, axis, bare, labels, ratio
from headland_core.errors import InputError, listing, suggestion
from headland_core.notes import Note
from headland_core.nutrition import energy_need
from headland_core.tables import Tables
from headland_supply.regional.activities import baseline_yield
from headland_supply.regional.rations import fit_rations
from headland_supply.regional.variants import by_livestock, by_variant

NEEDS = ("energy", "protein")
CONCENTRATES = (*feeds.BOUGHT, "FOTH")
_PLAUSIBLE = {"energy": (0.85, 1.25), "protein": (0.75, 1.6), "fodder": (0.4, 1.2)}


def calibrate(
    snapshot: xr.Dataset, data: xr.Dataset, money: float, tables: Tables
) -> tuple[xr.Dataset, list[Note]]:
    """The fitted rations define the needs, with any luxury consumption, and the fodder losses."""
    constants, animals = tables.constants("supply"), labels(snapshot.animal)
    contents = feeds.feed_contents(snapshot, tables)
    content = by_region(snapshot, contents[list(NEEDS)].to_dataarray("need"))
    energy = content.sel(need="energy", drop=True)
    level = bare(snapshot.level).sel(activity=animals).rename(activity="animal")
    standard = energy_need(snapshot, tables)
    fodders = labels(snapshot.good[snapshot.good_kind == "fodder"])
    grown = bare(xr.dot(snapshot.level, snapshot.output.sel(good=fodders), dim="activity"))
    grown = grown.rename(good="feed")
    mass = feeds.dry_matter(snapshot, tables).sum("product")
    eaten = (
        fit_rations(
            standard.total * level,
            grown * (1 - constants["fodder_loss"]) * energy,
            mass * contents.energy,
            snapshot.region_country,
            tables,
        )
        / energy
    )
    ration = ratio(eaten, level)
    need = xr.dot(ration, content, dim="feed")
    usable = ratio(eaten.sum("animal"), grown).where(grown.feed != "STRA", 1.0)

    mix = ratio(feeds.feed_use(snapshot, tables), mass)
    price = bare(snapshot.price).sel(country=labels(snapshot.member)).rename(country="member")
    handling = xr.zeros_like(mix.feed, dtype=float) + money * constants[
        "feed_margin"
    ] * mix.feed.isin(feeds.BOUGHT)
    handling.loc[["FOTH", "STRA"]] = [
        money * constants[n] for n in ("by_product_price", "straw_cost")
    ]
    fodder_price = by_region(snapshot, snapshot.farm_price.sel(good=fodders)).rename(good="feed")
    value = by_region(snapshot, (mix * price).sum("product")) + handling
    value = value + fodder_price.reindex_like(value, fill_value=0)
    per_output = by_livestock(data, ratio(standard.marginal, standard.total))
    own = _split(data, by_livestock(data, ration), per_output, energy, constants)
    own_need = xr.dot(own, content, dim="feed")
    parameters = {
        "feed_eaten_base": own * by_livestock(data, data.variant_level_base),
        "usual_ration": own,
        "feed_slope": ratio(value, constants["feed_elasticity"] * own),
        "feed_value": value,
        "feed_handling": handling,
        "feed_content": content,
        "feed_need": own_need,
        "need_per_output": ratio(
            per_output * by_livestock(data, need.sel(need="energy")), own_need.sel(need="energy")
        ),
        "dry_matter_limit": own.sum("feed") * (1 + constants["dry_matter_room"]),
        "dry_matter_floor": own.sum("feed") * (1 - constants["dry_matter_room"]),
        "requirement_dual": _nutrient_values(own, value, content, constants["protein_value_share"]),
        **_bounds(
            own,
            by_region(snapshot, contents.fibre),
            by_region(snapshot, contents.lysine),
            data,
            tables,
        ),
        "fodder_usable": usable.rename(feed="fodder"),
        "fodder_balance_dual": (fodder_price * (eaten.sum("animal") > 0)).rename(feed="fodder"),
        "feed_mix": mix,
        "feed_product_price": price,
        "feed_substitution": xr.DataArray(constants["feed_substitution"]),
    }

    protein = along(tables["coefficients/animals"].protein / 1000, "animal") * standard.total
    found = {
        "energy": (need.sel(need="energy") * level, standard.total * level),
        "protein": (need.sel(need="protein") * level, protein * level),
        "fodder": (eaten.sum("animal").drop_sel(feed="STRA"), grown.drop_sel(feed="STRA")),
    }
    notes = [note for name, pair in found.items() for note in _implausible(snapshot, name, *pair)]
    arrays = xr.Dataset({name: bare(array) for name, array in parameters.items()})
    return arrays.transpose("region", "member", "livestock", "feed", ...), notes


def _split(
    data: xr.Dataset,
    ration: xr.DataArray,
    per_output: xr.DataArray,
    energy: xr.DataArray,
    constants: dict[str, float],
) -> xr.DataArray:
    """Each variant's ration. One that gives more eats more, and above all more concentrates."""
    more = per_output * by_livestock(data, baseline_yield(data) - by_variant(data, data.base_yield))
    tilt = xr.where(ration.feed.isin(CONCENTRATES), constants["concentrate_tilt"], 1.0)
    eaten = ration * energy
    change = more * tilt * ratio(eaten.sum("feed"), (eaten * tilt).sum("feed"))
    return ration * (1 + change)


def _bounds(
    ration: xr.DataArray,
    fibre: xr.DataArray,
    lysine: xr.DataArray,
    data: xr.Dataset,
    tables: Tables,
) -> dict[str, xr.DataArray]:
    """The table's bounds, widened where the baseline comes near them. Zero is no bound."""
    table, room = tables["coefficients/feed_bounds"], tables.constants("supply")["feed_bound_room"]
    known = {"fibre": fibre, "lysine": lysine, "concentrates": fibre.feed.isin(CONCENTRATES)}
    known |= {feed: fibre.feed == feed for feed in labels(fibre.feed)}
    names = list(table.index.unique("measure"))
    for given, valid in ((names, known), (table.index.unique("animal"), labels(data.animal))):
        for name in set(given) - set(valid):
            raise InputError(f"The feed bounds name '{name}'. {suggestion(name, valid)}")
    measured = xr.concat([0 * fibre + known[name] for name in names], axis("measure", names))
    found = ratio(xr.dot(ration, measured, dim="feed"), ration.sum("feed"))
    bounds = table.to_xarray().reindex(animal=labels(data.animal), measure=names).fillna(0.0)
    least, most = (by_livestock(data, bounds[side]) for side in ("least", "most"))
    return {
        "feed_measure": measured,
        "least_in_ration": np.minimum(least, found * (1 - room)),
        "most_in_ration": np.maximum(most, found * (1 + room)) * (most > 0),
    }


def _nutrient_values(
    ration: xr.DataArray, value: xr.DataArray, content: xr.DataArray, protein_share: float
) -> xr.DataArray:
    """Protein is worth what protein feed costs beyond cereals; energy takes the rest."""
    cakes, cereals = ({"feed": name} for name in ("FPRO", "FCER"))
    protein = content.sel(need="protein", drop=True)
    for_protein = bare(
        ratio(value.sel(cakes) - value.sel(cereals), protein.sel(cakes) - protein.sel(cereals))
    )
    bill = xr.dot(ration, value, dim="feed")
    eaten = xr.dot(ration, content, dim="feed").to_dataset("need")
    for_protein = ratio(protein_share * bill, eaten.protein).clip(max=for_protein.clip(min=0))
    for_energy = ratio(bill - for_protein * eaten.protein, eaten.energy)
    return xr.concat([for_energy, for_protein], dim=axis("need", NEEDS))


def _implausible(
    snapshot: xr.Dataset, name: str, eaten: xr.DataArray, usual: xr.DataArray
) -> list[Note]:
    eaten, usual = (by_member(snapshot, a) for a in xr.align(eaten, usual))
    other = [dim for dim in usual.dims if dim != "member"]
    found = ratio(eaten.sum(other), usual.sum(other), 1.0).to_series()
    odd = found[~found.between(*_PLAUSIBLE[name])]
    cases = listing((f"{country} {value:.2f}" for country, value in odd.items()), 27)
    measure = "grown" if name == "fodder" else "needed"
    return [
        Note("feed", f"The {name} eaten is an odd multiple of that {measure}: {cases}.")
    ] * bool(cases)
