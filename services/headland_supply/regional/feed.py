"""Feed: what animals need, what the region grows for them, and what it buys."""

import xarray as xr

from headland_core import feeds
from headland_core.accounts.farming import by_member, by_region
from headland_core.arrays import along, axis, bare, labels, ratio
from headland_core.errors import listing
from headland_core.notes import Note
from headland_core.nutrition import energy_need
from headland_core.programme.template import Expression, Template
from headland_core.tables import Tables
from headland_supply.policy import Setting
from headland_supply.regional.activities import produced
from headland_supply.regional.rations import fit_rations

NEEDS = ("energy", "protein")
_PLAUSIBLE = {"energy": (0.85, 1.25), "protein": (0.75, 1.6), "fodder": (0.4, 1.2)}


def calibrate(snapshot: xr.Dataset, money: float, tables: Tables) -> tuple[xr.Dataset, list[Note]]:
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
    parameters = {
        "feed_eaten_base": eaten,
        "usual_ration": ration,
        "feed_slope": ratio(value, constants["feed_elasticity"] * ration),
        "feed_value": value,
        "feed_handling": handling,
        "feed_content": content,
        "feed_need": need,
        "need_per_output": ratio(standard.marginal, standard.total),
        "dry_matter_limit": ration.sum("feed") * (1 + constants["dry_matter_room"]),
        "requirement_dual": _nutrient_values(ration, value, content, need),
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
    return arrays.transpose("region", "member", "animal", "feed", ...), notes


def _nutrient_values(
    ration: xr.DataArray, value: xr.DataArray, content: xr.DataArray, need: xr.DataArray
) -> xr.DataArray:
    """Protein is worth what protein feed costs beyond cereals; energy takes the rest."""
    cakes, cereals = ({"feed": name} for name in ("FPRO", "FCER"))
    protein = content.sel(need="protein", drop=True)
    for_protein = bare(
        ratio(value.sel(cakes) - value.sel(cereals), protein.sel(cakes) - protein.sel(cereals))
    )
    bill, eaten = xr.dot(ration, value, dim="feed"), need.to_dataset("need")
    for_protein = ratio(0.4 * bill, eaten.protein).clip(max=for_protein.clip(min=0))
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


def adjust(data: xr.Dataset, _: Setting) -> xr.Dataset:
    """Animals that give more eat more."""
    more = bare(data.main_yield - data.base_yield).sel(activity=labels(data.animal))
    growth = 1 + data.need_per_output * more.rename(activity="animal")
    return data.assign(
        {n: data[n] * growth for n in ("feed_need", "dry_matter_limit", "usual_ration")}
    )


def declare(m: Template) -> None:
    m.variable("feed_eaten")
    m.constraint(requirement, "animal", "need", unit="1000 GJ of energy or 1000 t of protein")
    m.constraint(dry_matter_intake, "animal", unit="1000 t")
    m.constraint(fodder_balance, "fodder", unit="1000 t of dry matter")
    for feed in feeds.BOUGHT:
        m.netput(feed, -m.sum("feed_eaten", feed=feed))
    m.cost(m.sum("feed_eaten", lambda _, feed: m.feed_handling[feed]))
    for key in m.variables["feed_eaten"].keys:
        m.share_cost(m.feed_eaten[key], m.level[key[0]], m.feed_slope[key], m.usual_ration[key])


def requirement(m: Template, animal: str, need: str) -> Expression:
    """A ration gives exactly the energy and protein that the animals need (REQSE_)."""
    needed = m.sum("level", lambda _: m.feed_need[animal, need], activity=animal)
    eaten = m.sum("feed_eaten", lambda _, feed: m.feed_content[feed, need], animal=animal)
    return needed - eaten == 0


def dry_matter_intake(m: Template, animal: str) -> Expression:
    """Animals eat no more dry matter than they can (REQSN_)."""
    room = m.sum("level", lambda _: m.dry_matter_limit[animal], activity=animal)
    return m.sum("feed_eaten", animal=animal) <= room


def fodder_balance(m: Template, fodder: str) -> Expression:
    """Fodder is eaten where it grows (FEDUSE_). The shadow price is its value."""
    if not any(feed == fodder for _, feed in m.variables["feed_eaten"].keys):
        return None
    return m.sum("feed_eaten", feed=fodder) <= m.fodder_usable[fodder] * produced(m, fodder)
