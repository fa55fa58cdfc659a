"""The keys that set the market model and trade policy."""

from typing import Any, Literal

from pydantic import Field

from headland.scenario.codes import Codebook
from headland.scenario.values import Section


class MarketKeys(Section):
    market: Literal["global", "off"] = Field(
        "global", description="The market model; `off` holds product prices fixed."
    )


def policy(keys: MarketKeys, codes: Codebook) -> dict[str, dict[str, Any]]:
    return {"market": {"kind": f"MARKET_KIND_{keys.market.upper()}"}}
