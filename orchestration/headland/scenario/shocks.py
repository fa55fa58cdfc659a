"""Shocks, and the items and regions that they reach in a model."""

from typing import Any

import pandas as pd
from pydantic import Field, field_validator

from headland.scenario.codes import Codebook
from headland.scenario.values import Codes, Percent, Section
from headland_core.errors import InputError, suggestion
from headland_core.tables import shipped

KINDS = pd.concat(shipped(f"codes/{topic}_shocks").frame for topic in ("supply", "market"))


class Shock(Section):
    """A relative change to one kind of parameter."""

    what: str = Field(
        description=" ".join(f"`{what}`: {meaning}" for what, meaning in KINDS.meaning.items()),
        json_schema_extra={"enum": list(KINDS.index)},
    )
    items: Codes | None = Field(None, description="Codes or groups. All, if left out.")
    regions: Codes = Field(
        ["EU27"], description="Regions, countries, trade regions, EU27 or WORLD."
    )
    change: Percent = Field(description="Such as 20% or -5%.")

    @field_validator("what")
    @classmethod
    def _known(cls, what: str) -> str:
        if what.lower() not in KINDS.index:
            raise ValueError(f"there is no such shock. {suggestion(what, KINDS.index)}")
        return what.lower()

    @field_validator("change")
    @classmethod
    def _possible(cls, change: float) -> float:
        if not -1 <= change <= 100:
            raise ValueError("it must lie between -100% and 10000%")
        return change


def resolve(shocks: list[Shock], market: str, codes: Codebook) -> dict[str, list[dict[str, Any]]]:
    """The shocks as messages, by service, with groups spelled out. One that would change nothing
    is an error."""
    messages: dict[str, list[dict[str, Any]]] = {"supply": [], "market": []}
    for number, shock in enumerate(shocks, 1):
        try:
            reached = _reach(shock, market, codes)
        except InputError as error:
            raise InputError(f"Shock {number} ({shock.what}): {error}") from None
        for service, (items, regions) in reached.items():
            message = {
                "what": shock.what,
                "items": items,
                "regions": regions,
                "change": shock.change,
            }
            messages[service].append(message)
    return messages


def _reach(shock: Shock, market: str, codes: Codebook) -> dict[str, tuple[list[str], list[str]]]:
    kind = KINDS.loc[shock.what]
    services = kind.services.split()
    if shock.what == "price" and market != "off":
        raise InputError("prices can be set only with `market: off`.")
    reached = {}
    for code in shock.regions:
        places = codes.places(code)
        if "supply" in services and places.regions:
            continue
        if "market" not in services:
            raise InputError(f"{code} has no supply region.")
        if market == "off" and shock.what != "price":
            raise InputError(f"it changes nothing in {code} with `market: off`.")
        if not places.countries:
            raise InputError(f"it applies to whole countries, and {code} is part of one.")
        if shock.what == "tariff" and not places.trade_regions:
            raise InputError(f"it applies to whole trade regions, and {code} is part of one.")

    places = codes.places(*shock.regions)
    if "supply" in services and places.regions:
        reached["supply"] = codes.items(kind["items"], shock.items), places.regions
    countries = [c for c in places.countries if "supply" not in services or c not in codes.members]
    if "market" in services and countries and (market != "off" or shock.what == "price"):
        where = places.trade_regions if shock.what == "tariff" else countries
        reached["market"] = (
            codes.items("products", shock.items, strict="supply" not in reached),
            where,
        )
    if not any(codes.present(shock.what, *pair) for pair in reached.values()):
        items = ", ".join(shock.items or ["anything"])
        raise InputError(
            f"the baseline has no {shock.what} of {items} in {', '.join(shock.regions)}."
        )
    return reached
