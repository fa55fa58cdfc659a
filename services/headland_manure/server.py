"""The manure service over gRPC."""

from typing import Any

from headland_api.v1 import manure_pb2 as api
from headland_api.v1.manure_pb2_grpc import add_ManureServiceServicer_to_server
from headland_core.schemas.environment import NUTRIENT_COEFFICIENTS, NUTRIENTS
from headland_core.schemas.snapshot import SNAPSHOT
from headland_core.schemas.supply import FARMS
from headland_core.serving import Host
from headland_core.shocks import Shock
from headland_core.tables import Tables
from headland_manure.balances import balance
from headland_manure.coefficients import nutrient_coefficients
from headland_manure.policy import Policy, SystemChange


def _policy(message: api.ManurePolicy) -> Policy:
    return Policy(
        message.off,
        tuple(
            Shock("excretion", tuple(entry.animals), tuple(entry.regions), entry.change)
            for entry in message.excretion
        ),
        tuple(
            SystemChange(tuple(entry.regions), tuple(entry.animals), dict(entry.shares))
            for entry in message.systems
        ),
    )


class Manure:
    def __init__(self, host: Host) -> None:
        self._store = host.store

    def DeriveNutrientCoefficients(
        self, request: api.DeriveNutrientCoefficientsRequest, _: Any
    ) -> api.DeriveNutrientCoefficientsResponse:
        snapshot = self._store.receive(request.snapshot, SNAPSHOT)
        coefficients = nutrient_coefficients(
            snapshot, Tables(request.overrides.tables), _policy(request.policy)
        )
        return api.DeriveNutrientCoefficientsResponse(
            coefficients=self._store.send(coefficients, NUTRIENT_COEFFICIENTS)
        )

    def BalanceNutrients(
        self, request: api.BalanceNutrientsRequest, _: Any
    ) -> api.BalanceNutrientsResponse:
        nutrients = balance(
            self._store.receive(request.coefficients, NUTRIENT_COEFFICIENTS),
            self._store.receive(request.farms, FARMS),
        )
        return api.BalanceNutrientsResponse(nutrients=self._store.send(nutrients, NUTRIENTS))


def register(server: Any, host: Host) -> str:
    add_ManureServiceServicer_to_server(Manure(host), server)
    return api.DESCRIPTOR.services_by_name["ManureService"].full_name
