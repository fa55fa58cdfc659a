"""Solves the supply model in this process, for a few regions at given prices."""

import json

import pytest

from headland.scenario import load_scenario
from headland.scenario.policies import policies
from headland_api.v1.supply_pb2 import SupplyPolicy
from headland_supply.policy import Setting
from headland_supply.regional.model import RegionalModel
from headland_supply.server import policy_from


class Bench:
    """`bench(set_aside="10%")` is the farm result at baseline prices, with no pool cleared."""

    def __init__(self, model, regions):
        self.folder, self.regions = model, regions
        self.parameters = model.cube("supply_parameters").sel(region=regions)
        self.base = model.cube("farms").sel(region=regions)
        self.coefficients = model.cube("nutrient_coefficients"), model.cube("emission_factors")
        self._results = {}

    def setting(self, **keys):
        message = SupplyPolicy(**policies(load_scenario(keys), self.folder)["supply"])
        return Setting(policy_from(message), *self.coefficients)

    def model(self, regions=None, **keys):
        parameters = self.parameters.sel(region=regions or self.regions)
        return RegionalModel(parameters, self.setting(**keys))

    def __call__(self, **keys):
        key = json.dumps(keys, sort_keys=True)
        if key not in self._results:
            model = self.model(**keys)
            self._results[key] = model.farms(model.pricing.baseline())
        return self._results[key]


@pytest.fixture(scope="session")
def bench(starter):
    return Bench(starter, ["FR", "NL", "PL"])


@pytest.fixture(scope="session")
def real_bench(regional):
    return Bench(regional, list(regional.baseline.region.values))
