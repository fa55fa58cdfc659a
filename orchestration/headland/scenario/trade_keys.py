"""The keys that set trade policy."""

from typing import Any, Self

from pydantic import Field, model_validator

from headland.scenario.codes import Codebook
from headland.scenario.values import Codes, Number, Percent, Section
from headland_core.errors import InputError

_IMPORTERS = "Trade regions, EU27 or WORLD that import."
_EXPORTERS = "Trade regions, EU27 or WORLD that export."


def trade_regions(codes: Codebook, names: list[str]) -> list[str]:
    """The trade regions that the names cover. None may be covered in part."""
    places = codes.places(*names)
    whole = codes.places(*places.trade_regions).countries
    for name in names:
        own = codes.places(name).countries
        if not own or not set(own) <= set(whole):
            raise InputError(
                f"trade policy applies to whole trade regions, and {name} is part of one. To "
                "set it apart, regroup the table codes/countries and build the model again."
            )
    return places.trade_regions


class Flows(Section):
    items: Codes | None = Field(None, description="Products or groups. All, if left out.")
    importers: Codes = Field(["EU27"], description=_IMPORTERS)
    exporters: Codes = Field(["WORLD"], description=_EXPORTERS)

    def flows(self, codes: Codebook) -> dict[str, list[str]]:
        importers, exporters = (trade_regions(codes, s) for s in (self.importers, self.exporters))
        both, eu = {*importers, *exporters}, set(codes.places("EU27").trade_regions)
        if len(both) == 1 or both <= eu:
            raise InputError("no customs border lies between these importers and exporters.")
        products = codes.items("products", self.items)
        if not codes.present("tariff", products, importers):
            raise InputError(f"{', '.join(self.items or products)} is not traded.")
        return {"products": products, "importers": importers, "exporters": exporters}


class _WithDuty(Flows):
    ad_valorem: Percent | None = Field(
        None, ge=0, le=100, description="Duty as a share of the price at the border."
    )
    specific: Number | None = Field(None, ge=0, le=1e6, description="Duty in EUR/t.")

    @property
    def duty(self) -> dict[str, float] | None:
        if self.ad_valorem is None and self.specific is None:
            return None
        return {"ad_valorem": self.ad_valorem or 0.0, "specific": self.specific or 0.0}


class Tariff(_WithDuty):
    """A new duty, which replaces both parts of the old one, or a relative change of the duty."""

    change: Percent | None = Field(
        None,
        ge=-1,
        le=100,
        description="Change of duties inside and outside quotas; -100% ends them.",
    )
    on_top: bool = Field(False, description="Add the new duty to the old one, inside quotas too.")
    both_ways: bool = Field(False, description="Apply it in the other direction as well.")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.change is None) == (self.duty is None) or (self.on_top and not self.duty):
            raise ValueError("give either `change`, or a duty (`ad_valorem`, `specific` or both)")
        return self

    def messages(self, codes: Codebook) -> list[dict[str, Any]]:
        what = {"change": self.change, "surcharge" if self.on_top else "duty": self.duty}
        return [{"flows": self.flows(codes), "both_ways": self.both_ways, **what}]


class Quota(_WithDuty):
    """A tariff-rate quota for each product, which the exporters share. It starts from their part
    of existing quotas. A duty given here is the one inside the quota."""

    items: Codes = Field(description="Products or groups; each gets a quota of its own.")
    volume: Number | None = Field(None, ge=0, description="Its size, in 1000 t.")
    add: Number | None = Field(None, description="1000 t more, or less if negative.")
    change: Percent | None = Field(None, ge=-1, le=100, description="Relative change of its size.")

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        given = sum(size is not None for size in (self.volume, self.add, self.change))
        if given > 1 or not (given or self.duty):
            raise ValueError("give one of `volume`, `add` and `change`, or a duty, or both")
        return self

    def messages(self, codes: Codebook) -> list[dict[str, Any]]:
        size = self.model_dump(include={"volume", "add"}) | {"change": self.change}
        return [{"flows": self.flows(codes), "duty": self.duty, **size}]


class ExportSubsidy(Flows):
    """A payment per tonne exported. It is cut evenly as far as the limits need."""

    items: Codes = Field(description="Products or groups; the limits hold for each product.")
    importers: Codes = Field(["WORLD"], description=_IMPORTERS)
    exporters: Codes = Field(["EU27"], description=_EXPORTERS)
    amount: Number = Field(gt=0, description="EUR/t.")
    max_outlay: Number | None = Field(None, gt=0, description="Limit in million EUR.")
    max_volume: Number | None = Field(
        None, gt=0, description="Limit in 1000 t that could get the full amount."
    )

    def messages(self, codes: Codebook) -> list[dict[str, Any]]:
        terms = self.model_dump(include={"amount", "max_outlay", "max_volume"})
        return [{"flows": self.flows(codes), **terms}]


class Intervention(Section):
    """Public buying at a floor price, in place of any existing scheme for the product."""

    items: Codes = Field(description="Products; the limit holds for each.")
    regions: Codes = Field(["EU27"], description="Trade regions that buy.")
    price: Number = Field(ge=0, description="The floor, in EUR/t.")
    max_volume: Number | None = Field(
        None, ge=0, description="Limit in 1000 t. Baseline production, if left out."
    )

    def messages(self, codes: Codebook) -> list[dict[str, Any]]:
        terms = self.model_dump(include={"price", "max_volume"})
        terms["regions"] = trade_regions(codes, self.regions)
        return [{"product": product, **terms} for product in codes.items("products", self.items)]


class Trade(Section):
    """Trade policy. Entries apply in order, and tariffs before quotas."""

    tariffs: list[Tariff] = Field(
        [],
        description="Tariffs and preferences.",
        examples=[[{"exporters": ["US"], "change": "-100%", "both_ways": True}]],
    )
    quotas: list[Quota] = Field(
        [],
        description="Tariff-rate quotas, bilateral or global.",
        examples=[[{"items": ["BEEF"], "exporters": ["AU"], "add": 30, "ad_valorem": "7.5%"}]],
    )
    export_subsidies: list[ExportSubsidy] = Field(
        [],
        description="Export subsidies under limits.",
        examples=[[{"items": ["SMIP"], "amount": 300, "max_outlay": 200}]],
    )
    interventions: list[Intervention] = Field(
        [],
        description="Intervention purchases.",
        examples=[[{"items": ["BUTT"], "price": 5000, "max_volume": 100}]],
    )


class BorderAdjustment(Section):
    """A charge on the farm emissions embodied in the EU's imports."""

    carbon_price: Number | None = Field(
        None, gt=0, le=10_000, description="EUR per t CO2e. The scenario's, if left out."
    )
    items: Codes | None = Field(None, description="Products or groups. All, if left out.")
    exempt: Codes | None = Field(None, description="Trade regions that do not pay.")

    def message(self, codes: Codebook, carbon_price: float) -> dict[str, Any]:
        if not (self.carbon_price or carbon_price):
            raise InputError("it needs a `carbon_price`, its own or the scenario's.")
        flows = Flows(items=self.items).flows(codes)
        exempt = trade_regions(codes, self.exempt) if self.exempt else []
        flows["exporters"] = [region for region in flows["exporters"] if region not in exempt]
        return {"flows": flows, "carbon_price": self.carbon_price or carbon_price}
