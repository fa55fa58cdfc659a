"""The keys that link outside models to a run."""

from typing import Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from headland.scenario.values import Codes, Number, Section

OWN = "headland"
"""Headland's name in a wire."""


class FileVariable(Section):
    """A variable in a partner's IAMC files."""

    name: str = Field(description="Its name in the file.")
    unit: str = Field(description="Its unit in the file.")
    regions: list[str] = Field(min_length=1, description="Its regions in the file.")
    years: list[int] = Field(min_length=1, description="Its years in the file.")


class FileKeys(Section):
    """The IAMC files that a command reads and writes."""

    format: Literal["csv", "xlsx", "mif"] = Field("csv", description="Of both files.")
    inputs: list[FileVariable] = Field([], description="Written to the file at `{input}`.")
    outputs: list[FileVariable] = Field([], description="Read from the file at `{output}`.")


class BmiKeys(Section):
    """A model behind grpc4bmi."""

    config: str = Field("", description="Passed to `initialize`.")
    regions: list[str] = Field([], description="The labels of its variables that are not scalars.")


class PartnerKeys(Section):
    """How to reach a model. With no address or command, the operator's file says how."""

    address: str = Field("", description="HOST:PORT of a running partner.")
    command: list[str] = Field([], description="Starts the partner, or with `iamc` solves it once.")
    folder: str = Field("", description="Where the command runs: by default beside the scenario.")
    iamc: FileKeys | None = Field(None, description="The command exchanges IAMC files.")
    bmi: BmiKeys | None = Field(None, description="The partner speaks BMI through grpc4bmi.")
    deadline: Number = Field(3600, gt=0, le=1e7, description="Seconds that one solve may take.")
    token_variable: str = Field("", description="The environment variable that holds its token.")
    certificate: str = Field("", description="A PEM file of the certificates to trust.")
    no_tls: bool = Field(False, description="Speak no TLS although it is not on loopback.")
    regions: dict[str, Codes] = Field({}, description="The countries in each of its regions.")

    @model_validator(mode="after")
    def _one_way_in(self) -> Self:
        if self.address and self.command:
            raise ValueError("give an address or a command, not both")
        if self.iamc and (self.bmi or not self.command):
            raise ValueError("`iamc` needs a command, and excludes `bmi`")
        return self


class WireKeys(Section):
    """One model's output as another's input."""

    model_config = ConfigDict(serialize_by_alias=True)

    source: str = Field(alias="from", description="MODEL.OUTPUT; Headland is `headland`.")
    to: str = Field(description="MODEL.INPUT.")
    tolerance: Number = Field(1e-4, gt=0, le=0.5, description="Largest relative gap when settled.")
    start: Number | None = Field(None, description="The first round's value, in the input's unit.")
    select: dict[str, str] = Field({}, description="Take one label of a dimension of the output.")
    into: dict[str, str] = Field({}, description="Fill one label of a dimension of the input.")
    aggregation: Literal["sum", "mean"] | None = Field(None, description="If neither end says.")
    dry_matter: Number | None = Field(None, gt=0, le=1, description="Share of the fresh weight.")
    heating_value: Number | None = Field(None, gt=0, description="GJ per tonne of dry matter.")
    drop_outside: bool = Field(False, description="Leave out what the input has no region for.")
    hold_years: bool = Field(
        False, description="Repeat the output's nearest year outside its span."
    )


class Links(Section):
    """Outside models, and the wires between them and Headland."""

    partners: dict[str, PartnerKeys] = Field(min_length=1, description="By name.")
    wires: list[WireKeys] = Field(min_length=1, description="Wires that form a cycle iterate.")
    max_rounds: int = Field(30, ge=1, le=1000, description="Rounds before giving up.")

    @field_validator("partners", mode="before")
    @classmethod
    def _named(cls, partners: object) -> object:
        """A bare name, or a list of names, leaves the details to the operator."""
        if isinstance(partners, list) and all(isinstance(name, str) for name in partners):
            partners = dict.fromkeys(partners, "")
        if not isinstance(partners, dict):
            return partners
        for name in partners:
            if name == OWN or not str(name).replace("-", "_").isidentifier():
                raise ValueError(f"'{name}' cannot name a partner")
        return {name: keys or {} for name, keys in partners.items()}
