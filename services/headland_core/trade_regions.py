"""The grouping of countries into trade regions, and the places that tables name.

Priors are written for the shipped grouping (`prior_region`). They follow their countries into
whatever trade regions a user forms.
"""

import re

import pandas as pd

from headland_core.errors import InputError, listing, suggestion
from headland_core.tables import Tables

_TABLE = "Table codes/countries"


def grouping(tables: Tables) -> pd.DataFrame:
    """`trade_region`, `prior_region` and `in_eu` by country. Refuses a grouping whose results
    would be wrong or ambiguous."""
    countries = tables["codes/countries"]
    countries = countries.assign(in_eu=countries.member == "1")
    known = tables["priors/trade_regions"].index
    for country, prior in countries.prior_region[~countries.prior_region.isin(known)].items():
        raise InputError(
            f"{_TABLE}: {country} has no prior region '{prior}'. {suggestion(prior, known)}"
        )
    if countries.trade_region.nunique() < 2:
        raise InputError(f"{_TABLE} needs at least two trade regions.")
    for name, own in countries.groupby("trade_region"):
        if problem := _problem(str(name), own, countries):
            raise InputError(f"{_TABLE}: the trade region '{name}' {problem}.")
    return countries[["trade_region", "prior_region", "in_eu"]]


def _problem(name: str, own: pd.DataFrame, countries: pd.DataFrame) -> str | None:
    if not re.fullmatch(r"[A-Z][A-Z0-9_]+", name) or name in ("WORLD", "TOTAL"):
        return "needs another name: capitals, digits and underscores, and not WORLD or TOTAL"
    if own.in_eu.nunique() > 1:
        outsiders = listing(own.index[~own.in_eu])
        return f"mixes Member States with other countries ({outsiders}), which have other tariffs"
    if name == "EU27" and set(own.index) != set(countries.index[countries.in_eu]):
        return "needs another name, as EU27 stands for all Member States together"
    if name in countries.index and list(own.index) != [name]:
        return f"needs another name, as {name} stands for one country"
    return None


def named(places: str, groups: pd.DataFrame, table: str) -> pd.Series:
    """Whether each country is among the places: countries, trade regions, prior regions, WORLD."""
    found = pd.Series(False, groups.index)
    for place in places.upper().split():
        own = groups.trade_region == place
        if not own.any():
            own = (groups.index == place) | (groups.prior_region == place) | (place == "WORLD")
        if not own.any():
            hint = suggestion(place, [*groups.index, *groups.trade_region, "EU27", "WORLD"])
            raise InputError(f"Table {table} names the unknown place '{place}'. {hint}")
        found |= own
    return found


def shares(text: str, table: str) -> pd.Series:
    """A cell such as `US:0.6 CA:0.3`."""
    try:
        pairs = (part.split(":") for part in text.split())
        found = pd.Series({code.upper(): float(share) for code, share in pairs}, dtype=float)
    except ValueError:
        raise InputError(f"Table {table}: write '{text}' as code:share code:share.") from None
    if not (found >= 0).all() or found.sum() > 1 + 1e-9:
        raise InputError(f"Table {table}: the shares in '{text}' must lie within 0 and 1 together.")
    return found
