"""The keys of a scenario."""

from typing import Literal

from pydantic import Field

from headland.scenario.shocks import Shock
from headland.scenario.values import Number, Percent, Section


class SolverSettings(Section):
    """How the loop between supply and market runs."""

    tolerance: Number = Field(
        1e-6, ge=1e-8, le=1e-3, description="Largest relative change that counts as settled."
    )
    max_iterations: int = Field(40, ge=1, le=1000, description="Iterations before giving up.")
    start_prices: Percent = Field(
        0.0, gt=-0.9, le=9, description="Start the loop from prices this far off the baseline."
    )


class Scenario(Section):
    """A policy question. Money is in euros of the model's target year."""

    name: str = Field("scenario", min_length=1, max_length=200, description="Names the run.")
    description: str = Field("", description="A sentence for the report.")
    carbon_price: Number = Field(
        0.0, ge=0, le=10_000, description="EUR per t CO2e on the emissions of EU farms."
    )
    supply: Literal["regional"] = Field("regional", description="The supply model.")
    market: Literal["global", "off"] = Field(
        "global", description="The market model; `off` holds product prices fixed."
    )
    shocks: list[Shock] = Field([], description="Relative changes, which multiply.")
    solver: SolverSettings = SolverSettings()
