"""The market service over gRPC."""

import threading
from typing import Any

from headland_api.v1 import market_pb2 as api
from headland_api.v1.market_pb2_grpc import add_MarketServiceServicer_to_server
from headland_core.cache import Cache
from headland_core.errors import InputError
from headland_core.schemas.market import MARKET_PARAMETERS, MARKETS
from headland_core.schemas.snapshot import SNAPSHOT
from headland_core.schemas.supply import CURVES, SIGNALS
from headland_core.serving import Host
from headland_core.shocks import shocks_from
from headland_core.tables import Tables
from headland_market.curves import Curves
from headland_market.off import FixedPrices
from headland_market.policy import Policy
from headland_market.world.calibration import calibrate
from headland_market.world.equilibrium import WorldMarket
from headland_market.world.results import baseline_markets

_KINDS: dict[int, Any] = {api.MARKET_KIND_GLOBAL: WorldMarket, api.MARKET_KIND_OFF: FixedPrices}


class Market:
    def __init__(self, host: Host) -> None:
        self._store = host.store
        self._models: Cache[tuple[threading.Lock, Any]] = Cache(4)

    def CalibrateMarket(
        self, request: api.CalibrateMarketRequest, _: Any
    ) -> api.CalibrateMarketResponse:
        snapshot = self._store.receive(request.snapshot, SNAPSHOT)
        parameters = calibrate(snapshot, Tables(request.overrides.tables))
        return api.CalibrateMarketResponse(
            parameters=self._store.send(parameters, MARKET_PARAMETERS),
            markets=self._store.send(baseline_markets(parameters), MARKETS),
        )

    def SolveMarket(self, request: api.SolveMarketRequest, _: Any) -> api.SolveMarketResponse:
        kind, policy = request.policy.kind, Policy(shocks_from(request.policy.shocks))
        if kind not in _KINDS or not request.tolerance > 0:
            raise InputError("The request needs a kind of market and a tolerance above zero.")
        parameters = self._store.receive(request.parameters, MARKET_PARAMETERS)
        lock, model = self._models.get(
            (self._store.digest(request.parameters), kind, policy),
            lambda: (threading.Lock(), _KINDS[kind](parameters, policy)),
        )
        curves = Curves(self._store.receive(request.curves, CURVES))
        with lock:
            signals = self._store.send(model.solve(curves, request.tolerance), SIGNALS)
            markets = self._store.send(model.results(), MARKETS) if request.detailed else None
        return api.SolveMarketResponse(signals=signals, markets=markets)


def register(server: Any, host: Host) -> str:
    add_MarketServiceServicer_to_server(Market(host), server)
    return api.DESCRIPTOR.services_by_name["MarketService"].full_name
