"""Where one figure of a model comes from."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import xarray as xr

from headland.model import Model
from headland_core.accounts.farming import in_eu, main_yield
from headland_core.arrays import bare, labels, ratio
from headland_core.errors import InputError, suggestion

_PLACES = ("region", "member", "country")
_ITEMS = ("activity", "animal", "good", "product", "nutrient", "land_class", "process")
_ADDITIVE = ("level", "herd", "production", "mineral_fertiliser", "cost")
_MARKET = "from FAOSTAT's food balance, adjusted so that the market closes"
_METHODS = {
    "output": "yields and carcass weights, and the balance of young animals",
    "weight_gain": "end weight less start weight, with the weight of the young",
    "unit_cost": "a share of revenue, scaled to the country's cost (items SEED, PLAP, VETE, OVER)",
    "coupled_premium": "FADN's subsidies on crops and livestock, spread by value added",
    "live_exports": "the meat that the herds give, less that of the slaughterings",
    "price": "the unit value of farm output, or the reference price at the country's price level",
    "primary_production": f"farm output in supply countries; elsewhere {_MARKET}",
    "use": _MARKET,
    "population": "the UN's medium variant",
}
_RECORDED = ("level", "days", "live_weight", "farm_price", "land_use", "land_rent", "area_payment")
"""Arrays of the snapshot whose figures stand in figures.csv."""


@dataclass
class Explanation:
    region: str
    item: str
    variable: str
    unit: str
    name: str
    value: float
    """In the base year."""
    baseline: float | None = None
    """In the model's year."""
    origin: str = ""
    method: str = ""
    published: float | None = None
    """The overlaid statistic, which `support` is unless it was set aside."""
    support: float | None = None
    sources: list[str] = field(default_factory=list)


def explain(model: Model, region: str, item: str, variable: str | None = None) -> list[Explanation]:
    """The figures of a region and an item: all of them, or those of one variable."""
    base, figures = model.cube("database"), model.figures
    places = {"EU27": "EU27"} | _names(base, "region") | _names(base, "country")
    region = _code(region, places, "region")
    items = {code: code for dim in _ITEMS if dim in base.dims for code in labels(base[dim])}
    items |= _names(base, "product") | dict(zip(figures["item"], figures.name, strict=True))
    item = _code(item, items | {"TOTAL": "Total"}, "item")
    found = _of_the_eu(model, item) if region == "EU27" else _recorded(model, region, item)
    found += _from_arrays(base, model.baseline, region, item, items.get(item, "Total"))
    if not found:
        hint = "" if len(region) == 2 else f" Prices and markets are national: try {region[:2]}."
        raise InputError(f"The model has no figure on {item} in {region}.{hint}")
    if variable is None:
        return found
    known = {one.variable.partition(":")[0] for one in found}
    if variable.lower() not in known:
        raise InputError(
            f"The model has no '{variable}' of {item} in {region}. {suggestion(variable, known)}"
        )
    return [one for one in found if one.variable.partition(":")[0] == variable.lower()]


def _names(base: xr.Dataset, dim: str) -> dict[str, str]:
    return dict(zip(labels(base[dim]), labels(base[f"{dim}_name"]), strict=True))


def _code(given: str, names: dict[str, str], kind: str) -> str:
    """A code, given as itself or by its name, in any letter case."""
    codes = {name.lower(): code for code, name in names.items()}
    codes |= {code.lower(): code for code in names}
    if given.strip().lower() not in codes:
        hint = suggestion(given, [*names, *names.values()])
        raise InputError(f"The model has no {kind} '{given}'. {hint}")
    return codes[given.strip().lower()]


def _number(value: Any) -> float | None:
    return None if pd.isna(value) else float(value)


def _recorded(model: Model, region: str, item: str) -> list[Explanation]:
    rows = model.figures[(model.figures.region == region) & (model.figures["item"] == item)]
    return [
        Explanation(
            region=region,
            item=item,
            variable=row.variable,
            unit=row.unit,
            name=row.name,
            value=row.value,
            baseline=_in_baseline(model.baseline, [region], item, row.variable),
            origin=row.origin,
            method=row.method,
            published=_number(row.published),
            support=_number(row.support),
            sources=row.sources.split(" | ") if row.sources else [],
        )
        for row in rows.itertuples()
    ]


def _of_the_eu(model: Model, item: str) -> list[Explanation]:
    members, figures = in_eu(labels(model.baseline.member)), model.figures
    rows = figures[figures.region.isin(members) & (figures["item"] == item)]
    found = []
    for variable, group in rows[rows.variable.isin(_ADDITIVE)].groupby("variable"):
        total, first = group.value.sum(), group.iloc[0]
        shares = ratio(group.groupby("origin").value.sum(), total).sort_values(ascending=False)
        explanation = Explanation("EU27", item, variable, first.unit, first["name"], total)
        explanation.baseline = _in_baseline(model.baseline, members, item, variable)
        explanation.origin = ", ".join(f"{share:.0%} {name}" for name, share in shares.items())
        explanation.method = "the sum of the Member States"
        found.append(explanation)
    return found


def _in_baseline(baseline: xr.Dataset, places: list[str], item: str, variable: str) -> float | None:
    """The same figure in the target year, if the baseline holds it."""
    inside = baseline.region.isin(places) | baseline.region_country.isin(places)
    farms = baseline.isel(region=inside.values)
    level = bare(farms["level"])
    farmland = level.where(bare(farms.activity_land) != "", 0).sum("activity")
    figures: dict[str, xr.DataArray] = {}
    if item in labels(farms.activity):
        own = level.sel(activity=item)
        harvest = own * main_yield(farms).sel(activity=item)
        figures = {"level": own.sum(), "yield": ratio(harvest.sum(), own.sum())}
    if item in labels(farms.animal):
        figures["herd"] = (own * farms.days.sel(animal=item)).sum() / 365
        figures |= {name: farms[name].sel(animal=item).mean() for name in ("days", "live_weight")}
    if item in labels(farms.good):
        figures["production"] = (level * farms.output.sel(good=item)).sum()
    if item == "UAAR":
        figures["level"] = farmland.sum()
        for name in ("land_rent", "area_payment"):
            figures[name] = ratio((farms[name] * farmland).sum(), farmland.sum())
    if set(places) <= set(labels(farms.member)):
        for name, array, dim in (
            ("producer_price", farms.farm_price, "good"),
            ("mineral_fertiliser", farms.mineral_fertiliser, "nutrient"),
        ):
            if item in labels(array[dim]):
                figures[name] = array.sel({dim: item, "member": places}).sum()
    elif not inside.any():
        return None
    return float(figures[variable]) if variable in figures else None


def _from_arrays(
    base: xr.Dataset, baseline: xr.Dataset, region: str, item: str, name: str
) -> list[Explanation]:
    """The figures that follow from the recorded ones, straight from the snapshot's arrays."""
    found = []
    for key, array in base.data_vars.items():
        place = [dim for dim in _PLACES if dim in array.dims and region in labels(array[dim])]
        kinds = [dim for dim in array.dims if dim in _ITEMS]
        where = {dim: item for dim in kinds[:1] if item in labels(array[dim])}
        skipped = key in (*_RECORDED, "mineral_fertiliser") or str(key).endswith("_origin")
        if skipped or not place or not (where or (item == "TOTAL" and not kinds)):
            continue
        variable = "unit_cost" if key == "cost" else str(key)
        before, after = (
            bare(cube[key].sel(where | {place[0]: region})).expand_dims(cell=[""]).to_series()
            for cube in (base, baseline)
        )
        for at, value in before[(before != 0) | (after != 0)].items():
            detail = " ".join(map(str, at[1:])) if isinstance(at, tuple) else ""
            label = f"{variable}: {detail}" if detail else variable
            explanation = Explanation(region, item, label, array.units, name, value, after[at])
            explanation.method = _METHODS.get(variable, array.long_name)
            found.append(explanation)
    return found
