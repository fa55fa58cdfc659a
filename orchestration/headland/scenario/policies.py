"""A scenario as the policy messages of the services."""

from typing import Any

from headland.model import Model
from headland.scenario.codes import Codebook
from headland.scenario.keys import Scenario
from headland.scenario.shocks import resolve


def policies(scenario: Scenario, model: Model) -> dict[str, dict[str, Any]]:
    """By service. Raises InputError for a code that the model does not have."""
    shocks = resolve(scenario.shocks, scenario.market, Codebook(model.baseline))
    return {
        "supply": {"carbon_price": scenario.carbon_price, "shocks": shocks["supply"]},
        "market": {"kind": f"MARKET_KIND_{scenario.market.upper()}", "shocks": shocks["market"]},
    }
