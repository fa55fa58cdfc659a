"""Small worlds whose equilibria can be worked by hand."""

import numpy as np
import xarray as xr

from headland_core.arrays import axis
from headland_core.tables import Tables
from headland_market.curves import Curves
from headland_market.policy import Flows, Policy
from headland_market.world.calibration import calibrate
from headland_market.world.equilibrium import WorldMarket

COUNTRIES, REGIONS = ["FR", "US", "BR"], ["EU27", "US", "BR"]
HUGE = 1e10
"""A region of this size fixes the world price."""
INTO_EU = Flows(("PORK",), ("EU27",), ("US", "BR"))
_POLICY_TABLES = ("tariffs", "preferences", "quotas", "intervention")


class FreeTrade(Tables):
    """No transport cost, no trade policy but the given rows, and round elasticities."""

    def __init__(self, rows=None):
        super().__init__()
        self._rows = rows or {}

    def __getitem__(self, name):
        table = super().__getitem__(name)
        if name.removeprefix("priors/") in _POLICY_TABLES:
            table = table.iloc[:0].copy()
            for key, row in self._rows.get(name, {}).items():
                table.loc[key, :] = row
        if name == "coefficients/trade":
            table = table.assign(other_tariff=0.0, sigma_imports=4.0, sigma_origins=8.0)
        if name == "coefficients/market_constants":
            table.loc[["transport_cost", "other_use_elasticity"], "value"] = 0.0, 0.5
        return table


def pork_world(flows, purpose="other", rows=None, duty=0.0):
    """One product at 1000 EUR/t. `flows` are by exporter and importer; `duty` is the EU's."""
    flows = np.array(flows, float)
    purposes = ["food", "feed", "other", "stocks"]
    use = flows.sum(axis=0)[:, None, None] * (np.array(purposes) == purpose)
    by_country = ("country", "product")
    snapshot = xr.Dataset(
        {
            "price": (by_country, np.full((3, 1), 1000.0)),
            "primary_production": (by_country, flows.sum(axis=1)[:, None]),
            "use": ((*by_country, "purpose"), use),
            "process_level": (("country", "process"), np.zeros((3, 1))),
            "process_output": (("country", "process", "product"), np.zeros((3, 1, 1))),
            "trade": (("product", "exporter", "importer"), flows[None]),
            "population": ("country", 100 * flows.sum(axis=0) + 1),
            "income": ("country", np.full(3, 30_000.0)),
            "eu_ad_valorem": ("product", [duty]),
            "eu_specific": ("product", [0.0]),
        },
        {
            "country": axis("country", COUNTRIES),
            "product": axis("product", ["PORK"]),
            "purpose": axis("purpose", purposes),
            "process": axis("process", ["none"]),
            "exporter": axis("exporter", REGIONS),
            "importer": axis("importer", REGIONS),
            "country_trade_region": ("country", REGIONS),
            "country_in_eu": ("country", [1, 0, 0]),
            "product_group": ("product", ["meat"]),
            "product_traded": ("product", [1]),
            "product_stage": ("product", [0]),
            "process_input": ("process", ["PORK"]),
        },
        {"year": 2014},
    )
    return calibrate(snapshot, FreeTrade(rows))[0]


def small_importer(**options):
    """The EU makes nothing, and buys 100 from the United States."""
    return pork_world([[0, 0, 0], [100, HUGE, 0], [0, 0, 1]], **options)


def no_curves():
    """Every country's farms follow the market's own supply functions."""
    coords = [axis("member", ["FR"]), axis("signal", [])]
    nothing = xr.DataArray(np.zeros((1, 0)), coords=coords)
    slope = xr.DataArray(np.zeros((1, 0, 0)), coords=[*coords, axis("cause", [])])
    return Curves(
        xr.Dataset(dict.fromkeys(("value", "quantity", "size"), nothing) | {"slope": slope})
    )


def cleared(parameters, **policy):
    market = WorldMarket(parameters, Policy(**policy))
    market.solve(no_curves(), 1e-12)
    return market.results()


def flow(markets, exporter="US", importer="EU27", product="PORK"):
    return markets.trade.sel(product=product, exporter=exporter, importer=importer).item()


def paid(markets, instrument):
    return markets.payments.sel(instrument=instrument).sum().item()


def gains(markets, country="FR"):
    return markets.welfare.sel(country=country).to_series()
