"""The keys that set the supply model and farm policy."""

from typing import Any, Literal

from pydantic import Field

from headland.scenario.codes import Codebook
from headland.scenario.values import Section


class SupplyKeys(Section):
    supply: Literal["regional"] = Field("regional", description="The supply model.")


def policy(keys: SupplyKeys, codes: Codebook) -> dict[str, dict[str, Any]]:
    return {"supply": {}}
