"""The emissions service over gRPC."""

from typing import Any

from headland_api.v1 import emissions_pb2 as api
from headland_api.v1.emissions_pb2_grpc import add_EmissionsServiceServicer_to_server
from headland_core.schemas.environment import EMISSION_FACTORS, INVENTORY, NUTRIENT_COEFFICIENTS
from headland_core.schemas.market import MARKETS
from headland_core.schemas.snapshot import SNAPSHOT
from headland_core.schemas.supply import FARMS
from headland_core.serving import Host
from headland_core.tables import Tables
from headland_emissions.factors import emission_factors
from headland_emissions.inventory import inventory


class Emissions:
    def __init__(self, host: Host) -> None:
        self._store = host.store

    def DeriveEmissionFactors(
        self, request: api.DeriveEmissionFactorsRequest, _: Any
    ) -> api.DeriveEmissionFactorsResponse:
        factors = emission_factors(
            self._store.receive(request.snapshot, SNAPSHOT),
            self._store.receive(request.nutrient_coefficients, NUTRIENT_COEFFICIENTS),
            Tables(request.overrides.tables),
            request.method.gwp or "AR5",
            request.method.enteric or "feed",
        )
        return api.DeriveEmissionFactorsResponse(
            factors=self._store.send(factors, EMISSION_FACTORS)
        )

    def CompileInventory(
        self, request: api.CompileInventoryRequest, _: Any
    ) -> api.CompileInventoryResponse:
        result = inventory(
            self._store.receive(request.factors, EMISSION_FACTORS),
            self._store.receive(request.farms, FARMS),
            self._store.receive(request.markets, MARKETS),
        )
        return api.CompileInventoryResponse(inventory=self._store.send(result, INVENTORY))


def register(server: Any, host: Host) -> str:
    add_EmissionsServiceServicer_to_server(Emissions(host), server)
    return api.DESCRIPTOR.services_by_name["EmissionsService"].full_name
