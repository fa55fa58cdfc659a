"""Turns an outlook's series into supports for the target year."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from headland_baseline.estimator import Support
from headland_baseline.ledger import Ledger, Quantity
from headland_baseline.outlooks import Outlook, Series
from headland_core.accounts.farming import in_eu
from headland_core.arrays import labels
from headland_core.errors import InputError, suggestion
from headland_core.tables import Tables

_PLAUSIBLE = 30
"""A figure this many times above or below the base year is taken for a mistaken unit."""


@dataclass
class Offer:
    supports: list[Support] = field(default_factory=list)
    unused: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """What is left out, by reason."""


def outlook_supports(outlook: Outlook, ledger: Ledger, base: xr.Dataset, tables: Tables) -> Offer:
    offer, places = Offer(), _places(base, tables)
    offer.unused.update({why: list(names) for why, names in outlook.unused.items()})
    weights = _weights(ledger.span.horizon, tables)
    fading = tables.constants("projection")["outlook_fading"]
    for series in outlook.series:
        countries = [country for code in series.regions for country in places.get(code, ())]
        quantity = _quantity(series, countries, ledger, base, places)
        if not quantity.base > 0:
            offer.unused["as the model has no such quantity"].append(series.label)
            continue
        # Abroad there are no areas and yields that could stand in for production.
        if _implied(series, outlook) and (
            series.variable == "food" or not _mostly_foreign(countries, base)
        ):
            offer.unused["as another series says the same"].append(series.label)
            continue
        target = target_of(series, quantity, ledger)
        overrun = max(0, ledger.span.year - max(series.values))
        weight = 1.0 if series.role == "expert" else weights[series.role] * fading**overrun
        if target is None:
            offer.unused["for want of figures between the base and target years"].append(
                series.label
            )
        elif weight == 0:
            offer.unused["as its weight is 0"].append(series.label)
        elif target > _PLAUSIBLE and not series.place:
            offer.unused[f"as it grows over {_PLAUSIBLE} times"].append(series.label)
        else:
            offer.supports.append(Support(outlook.name, series.label, quantity, target, weight))
    return offer


def _places(base: xr.Dataset, tables: Tables) -> dict[str, list[str]]:
    countries = labels(base.country)
    places = {"WORLD": countries} | {country: [country] for country in countries}
    for regions in (tables["codes/countries"].prior_region, base.country_trade_region.to_series()):
        places |= {name: list(regions.index[regions == name]) for name in regions.unique()}
    return places | {"EU27": in_eu(countries)}


def _implied(series: Series, outlook: Outlook) -> bool:
    """Whether a published outlook also gives the series' parts, so that it would count twice."""
    parts = {"production": {"level", "yield"}, "food": {"food_per_head"}}.get(series.variable)
    given = {
        other.variable
        for other in outlook.series
        if (other.regions, other.items) == (series.regions, series.items)
    }
    return parts is not None and not series.place and parts <= given


def _mostly_foreign(countries: list[str], base: xr.Dataset, share: float = 0.5) -> bool:
    people = base.population.to_series()[countries]
    return bool(people.drop(labels(base.member), errors="ignore").sum() > share * people.sum())


def _weights(horizon: int, tables: Tables) -> dict[str, float]:
    table = tables["coefficients/outlook_weights"]
    years = table.index.astype(float)
    return {role: float(np.interp(horizon, years, table[role])) for role in table.columns}


def _quantity(
    series: Series,
    countries: list[str],
    ledger: Ledger,
    base: xr.Dataset,
    places: dict[str, list[str]],
) -> Quantity:
    """The user's own series must name a region and an item that the model has."""
    known = {name.lower(): name for name in ledger.names(series.variable)}
    items = [known[item.lower()] for item in series.items if item.lower() in known]
    if series.place and not countries:
        code = series.regions[0]
        hint = suggestion(code, places)
        if code in labels(base.region):
            hint = f"Give the figure for the whole of {code[:2]}."
        raise InputError(f"{series.place}: '{code}' is no country or trade region. {hint}")
    if series.place and not items:
        hint = suggestion(series.items[0], known.values())
        raise InputError(f"{series.place}: {series.variable} has no '{series.items[0]}'. {hint}")
    # Only the supply regions have these, so they cannot speak for a mostly foreign region.
    if series.variable in ("level", "yield", "fertiliser") and _mostly_foreign(
        countries, base, 0 if series.scale == "absolute" else 0.5
    ):
        countries = []
    quantity = ledger.quantity(series.variable, countries, items)
    if series.counts and quantity.base > 0:
        _check_counted(series, ledger, items, labels(base.animal))
    return quantity


def _check_counted(series: Series, ledger: Ledger, items: list[str], animals: list[str]) -> None:
    """Hectares are for crops and heads for animals."""
    of_animals = bool(set(ledger.items("level", items)) & set(animals))
    if of_animals != (series.counts == "head"):
        right = "herd, or yield per head" if of_animals else "level, or yield per ha"
        raise InputError(f"{series.place}: {items[0]} takes the variable {right}.")


def target_of(series: Series, quantity: Quantity, ledger: Ledger) -> float | None:
    """The outlook's figure for the target year, as a multiple of the base year.

    Before its first year, the gap to our trend opens evenly. After its last, the gap stays.
    """
    span, changes = ledger.span, _changes(series, quantity, ledger)
    years = sorted(year for year in changes if year >= span.base)
    if not years or years[-1] == span.base:
        return None
    if years[0] <= span.year <= years[-1]:
        return float(np.interp(span.year, years, [changes[year] for year in years]))
    nearest = years[0] if span.year < years[0] else years[-1]
    gap = changes[nearest] / ledger.on_trend(quantity, nearest) - 1
    opened = min(1.0, span.horizon / (nearest - span.base))
    return ledger.on_trend(quantity, span.year) * (1 + gap * opened)


def _changes(series: Series, quantity: Quantity, ledger: Ledger) -> dict[int, float]:
    """Each year's figure as a multiple of our base year."""
    span, years = ledger.span, sorted(series.values)
    values = np.array([series.values[year] for year in years])
    if series.scale == "change":
        return dict(zip(years, values, strict=True))
    if series.scale == "absolute":
        for year, change in zip(years, values / quantity.base, strict=True):
            if change > _PLAUSIBLE or 0 < change < 1 / _PLAUSIBLE:
                raise InputError(
                    f"{series.place}: {series.label} in {year} would be {change:.3g} times that "
                    f"of {span.base}. Check the unit, or give a change in % if it is meant."
                )
        return dict(zip(years, values / quantity.base, strict=True))
    if years[0] >= span.year or years[-1] <= span.base:
        return {}
    # Definitions differ, so only the outlook's growth counts, from where it meets our series.
    start = max(span.base, years[0])
    if series.scale == "index" and start == span.base:
        anchor = np.interp(span.base_years, years, values).mean()
    else:
        anchor = np.interp(start, years, values) / ledger.on_trend(quantity, start)
    later = [start, *(year for year in years if year > start)]
    changes = np.interp(later, years, values) / (anchor or 1)
    return dict(zip(later, changes, strict=True)) if anchor > 0 else {}
