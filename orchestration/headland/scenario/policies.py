"""A scenario as the policy messages of the services."""

from typing import Any

from headland.model import Model
from headland.scenario import climate_keys, market_keys, supply_keys
from headland.scenario.codes import Codebook
from headland.scenario.instruments import instruments
from headland.scenario.keys import Scenario
from headland.scenario.shocks import resolve


def policies(scenario: Scenario, model: Model) -> dict[str, dict[str, Any]]:
    """By service. Raises InputError for a code that the model does not have."""
    codes = Codebook(model.baseline)
    shocks = resolve(scenario.shocks, scenario.market, codes)
    messages = {service: {"shocks": own} for service, own in shocks.items()}
    for topic in (supply_keys, market_keys, climate_keys):
        for service, fields in topic.policy(scenario, codes).items():
            messages.setdefault(service, {}).update(fields)
    messages["supply"] |= instruments(scenario, model)
    return messages
