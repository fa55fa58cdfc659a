"""The keys that price, subsidise or cap emissions."""

from pydantic import Field, model_validator

from headland.scenario.values import Codes, Number, Percent, Section

_MOST_PRICE = 10_000


class _Covering(Section):
    regions: Codes = Field(["EU27"], description="Regions or countries.")
    sources: Codes | None = Field(
        None,
        description="Gases, emission sources or CRF categories; all if left out.",
        examples=[["CH4", "n2o_mineral", "3.B"]],
    )


class CarbonPrice(_Covering):
    """A price that takes the place of `carbon_price` for some sources and regions."""

    price: Number = Field(ge=0, le=_MOST_PRICE, description="EUR per t CO2e.", examples=[50])


class Subsidy(Section):
    """Paid on uptake beyond the baseline's."""

    options: Codes = Field(description="Mitigation options.", examples=[["vaccination"]])
    rate: Percent = Field(description="Share of the option's accounting cost.", examples=["120%"])
    regions: Codes = Field(["EU27"], description="Regions or countries.")

    @model_validator(mode="after")
    def _is_paid(self) -> "Subsidy":
        if not 0 <= self.rate <= 10:
            raise ValueError("the rate must lie between 0% and 1000%")
        return self


class EmissionCap(_Covering):
    """Regions get allowances for free, in proportion to their baseline emissions."""

    change: Percent | None = Field(
        None, description="The cap as a change from the baseline.", examples=["-20%"]
    )
    limit: Number | None = Field(
        None, gt=0, description="The cap in 1000 t CO2e, in place of a change.", examples=[300_000]
    )
    tradable: bool = Field(
        True, description="Whether regions trade allowances; if not, each keeps to its own."
    )

    @model_validator(mode="after")
    def _has_one_size(self) -> "EmissionCap":
        if (self.change is None) == (self.limit is None):
            raise ValueError("give either a change or a limit")
        if self.change is not None and self.change <= -1:
            raise ValueError("the change must be above -100%")
        return self


class MitigationKeys(Section):
    carbon_price: Number = Field(
        0.0, ge=0, le=_MOST_PRICE, description="EUR per t CO2e on the emissions of EU farms."
    )
    carbon_prices: list[CarbonPrice] = Field(
        [],
        description="Prices by gas, source and region. Where they overlap, the last one counts.",
        examples=[[{"price": 50, "sources": ["CH4"], "regions": ["DK"]}]],
    )
    mitigation_subsidies: list[Subsidy] = Field(
        [],
        description="Subsidies by option. Where they overlap, the last one counts.",
        examples=[[{"options": ["vaccination"], "rate": "120%"}]],
    )
    emission_caps: list[EmissionCap] = Field(
        [], description="Caps, whose price is a result.", examples=[[{"change": "-20%"}]]
    )
    mitigation_options: Codes = Field(
        ["all"],
        description="The options that farms may take up under a price or a cap: some, all or none.",
        examples=[["vaccination", "anaerobic_digestion"]],
    )
