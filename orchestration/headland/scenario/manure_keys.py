"""The keys that change manure management."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from headland.scenario.codes import Codebook
from headland.scenario.values import Codes, Percent, Section
from headland_core.errors import InputError, suggestion
from headland_core.tables import shipped


class _Herds(Section):
    regions: Codes = Field(["EU27"], description="Regions or countries.")
    items: Codes | None = Field(
        None, description="Animals or their groups; all if left out.", examples=[["pigs", "DCOW"]]
    )


class ExcretionChange(_Herds):
    """Animals retain more or less of what they eat."""

    change: Percent = Field(description="Change in the N, P and K excreted.", examples=["-5%"])

    @model_validator(mode="after")
    def _leaves_some(self) -> "ExcretionChange":
        if self.change <= -1:
            raise ValueError("the change must be above -100%")
        return self


class SystemChange(_Herds):
    """The systems named get these shares of the confined manure, and the others the rest."""

    shares: dict[str, Percent] = Field(
        min_length=1, description="Shares by system.", examples=[{"digester": "50%"}]
    )

    @model_validator(mode="after")
    def _are_shares(self) -> "SystemChange":
        systems = shipped("coefficients/manure_systems").frame.index.drop("pasture")
        for name in set(self.shares) - set(systems):
            raise ValueError(f"'{name}' is no system of confinement. {suggestion(name, systems)}")
        if min(self.shares.values()) < 0 or sum(self.shares.values()) > 1 + 1e-9:
            raise ValueError("shares cannot be negative or add to more than 100%")
        return self


class Manure(Section):
    """`manure: off` is short for `manure: {accounting: off}`."""

    accounting: Literal["on", "off"] = Field(
        "on", description="With off, neither column counts manure or its emissions."
    )
    excretion: list[ExcretionChange] = Field(
        [], description="Changes in excretion, which multiply.", examples=[[{"change": "-5%"}]]
    )
    systems: list[SystemChange] = Field(
        [],
        description="New shares of the manure systems, applied in order.",
        examples=[[{"regions": ["DK"], "items": ["pigs"], "shares": {"digester": "50%"}}]],
    )

    @model_validator(mode="after")
    def _is_counted(self) -> "Manure":
        if self.accounting == "off" and (self.excretion or self.systems):
            raise ValueError("manure that is off cannot be changed")
        return self


ManureKey = Annotated[
    Manure, BeforeValidator(lambda key: {"accounting": key} if isinstance(key, str) else key)
]


def manure_policy(manure: Manure, codes: Codebook) -> dict[str, Any]:
    """Empty if the scenario leaves manure as it is."""
    message = {
        "off": manure.accounting == "off",
        "excretion": [
            _herds(entry, f"manure.excretion.{at}", codes) | {"change": entry.change}
            for at, entry in enumerate(manure.excretion)
        ],
        "systems": [
            _herds(entry, f"manure.systems.{at}", codes) | {"shares": entry.shares}
            for at, entry in enumerate(manure.systems)
        ],
    }
    return {field: value for field, value in message.items() if value}


def _herds(entry: _Herds, key: str, codes: Codebook) -> dict[str, Any]:
    try:
        regions, animals = codes.supply_regions(entry.regions), codes.items("animals", entry.items)
        codes.require(animals, regions)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    return {"regions": regions, "animals": animals}
