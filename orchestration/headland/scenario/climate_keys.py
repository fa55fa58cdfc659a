"""The keys that set climate policy, manure management and the inventory."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from headland.scenario.codes import Codebook
from headland.scenario.manure_keys import Manure, ManureKey, manure_policy
from headland.scenario.mitigation_keys import MitigationKeys

_UPPER = BeforeValidator(lambda word: word.upper() if isinstance(word, str) else word)


class ClimateKeys(MitigationKeys):
    gwp: Annotated[Literal["AR4", "AR5", "AR6"], _UPPER] = Field(
        "AR5", description="The IPCC report whose 100-year warming potentials apply."
    )
    enteric_method: Literal["feed", "net_energy"] = Field(
        "feed", description="Whether cattle's methane follows the feed eaten or the energy needed."
    )
    manure: ManureKey = Field(Manure(), description="Changes to manure, or `off`.")


def policy(keys: ClimateKeys, codes: Codebook) -> dict[str, dict[str, Any]]:
    usual = (keys.gwp, keys.enteric_method) == ("AR5", "feed")
    return {
        "supply": {"carbon_price": keys.carbon_price},
        "manure": manure_policy(keys.manure, codes),
        "emissions": {} if usual else {"gwp": keys.gwp, "enteric": keys.enteric_method},
    }
