"""The manure and emission coefficients that a run counts with."""

import functools
from dataclasses import dataclass, replace
from typing import Any

from headland.hosting.services import Services
from headland.model import Model
from headland_api.v1.cube_pb2 import Cube


@dataclass(frozen=True)
class Coefficients:
    fertilising: Cube
    """The nutrient flows that farms go by. They keep their manure when none is counted."""
    nutrients: Cube
    emissions: Cube


def accounting(
    model: Model, cubes: dict[str, Cube], policies: dict[str, dict[str, Any]], services: Services
) -> tuple[Coefficients, Coefficients]:
    """Those of the baseline and of the scenario; the model's own where nothing changes.

    The method of counting applies to both, and changes to manure only to the scenario.
    """
    manure, method = policies.get("manure", {}), policies.get("emissions", {})

    @functools.cache
    def inputs() -> dict[str, Any]:
        snapshot = services.store.put(model.content("baseline"))
        return {"snapshot": snapshot, "overrides": {"tables": model.info["tables"]}}

    def nutrients() -> Cube:
        call = services.call("manure", "DeriveNutrientCoefficients", policy=manure, **inputs())
        return call.coefficients

    def emissions(flows: Cube) -> Cube:
        fields = {"nutrient_coefficients": flows, "method": method, **inputs()}
        return services.call("emissions", "DeriveEmissionFactors", **fields).factors

    own = cubes["nutrient_coefficients"]
    before = Coefficients(own, own, cubes["emission_factors"])
    if manure.get("off"):
        uncounted = nutrients()
        before = Coefficients(own, uncounted, emissions(uncounted))
        return before, before
    if method:
        before = replace(before, emissions=emissions(own))
    if not manure:
        return before, before
    changed = nutrients()
    return before, Coefficients(changed, changed, emissions(changed))
