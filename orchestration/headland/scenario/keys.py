"""The keys of a scenario."""

from pydantic import Field

from headland.scenario.climate_keys import ClimateKeys
from headland.scenario.link_keys import Links
from headland.scenario.market_keys import MarketKeys
from headland.scenario.shocks import Shock
from headland.scenario.solver_keys import SolverSettings
from headland.scenario.supply_keys import SupplyKeys


class Scenario(MarketKeys, SupplyKeys, ClimateKeys):
    """A policy question. Money is in euros of the model's target year."""

    name: str = Field("scenario", min_length=1, max_length=200, description="Names the run.")
    description: str = Field("", description="A sentence for the report.")
    reference: str | None = Field(
        None,
        min_length=1,
        description="A run folder. Its policy stays in force, and its results are the baseline.",
        examples=["runs/carbon-100"],
    )
    shocks: list[Shock] = Field([], description="Relative changes, which multiply.")
    links: Links | None = Field(
        None,
        description="Outside models that run with Headland until they agree.",
        examples=[
            {
                "partners": {"energy": {"address": "127.0.0.1:50061"}},
                "wires": [{"from": "energy.biomass_demand", "to": "headland.energy_crop_demand"}],
            }
        ],
    )
    solver: SolverSettings = SolverSettings()
