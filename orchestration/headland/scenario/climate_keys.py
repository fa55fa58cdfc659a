"""The keys that set climate policy, manure management and the inventory."""

from typing import Any

from pydantic import Field

from headland.scenario.codes import Codebook
from headland.scenario.values import Number, Section


class ClimateKeys(Section):
    carbon_price: Number = Field(
        0.0, ge=0, le=10_000, description="EUR per t CO2e on the emissions of EU farms."
    )


def policy(keys: ClimateKeys, codes: Codebook) -> dict[str, dict[str, Any]]:
    return {"supply": {"carbon_price": keys.carbon_price}}
