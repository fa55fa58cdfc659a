"""The starter's baseline for a few countries, and the science run on it in this process."""

import pytest
import xarray as xr

from headland_core import linear

REGIONS = ["FR", "NL", "RO"]


@pytest.fixture(scope="session")
def snapshot(starter):
    return starter.baseline.sel(region=REGIONS)


@pytest.fixture(scope="session")
def farms(starter):
    return starter.cube("farms").sel(region=REGIONS)


@pytest.fixture(scope="session")
def nutrients(starter):
    return starter.cube("nutrient_coefficients").sel(region=REGIONS)


@pytest.fixture(scope="session")
def factors(starter):
    return starter.cube("emission_factors").sel(region=REGIONS)


@pytest.fixture(scope="session")
def flows_of(farms):
    """The flows, in 1000 t, of one French activity with the given drivers and nothing else."""

    def flows(coefficients, activity, level=0.0, output=0.0, feed=None, nitrogen=0.0):
        drivers = ["level", "main_output", "feed_eaten", "mineral"]
        farm = xr.zeros_like(farms[drivers].sel(region=["FR"]))
        farm["level"].loc[:, activity] = level
        farm.main_output.loc[:, activity] = output
        farm.mineral.loc[:, activity, "N"] = nitrogen
        for name, tonnes in (feed or {}).items():
            farm.feed_eaten.loc[:, activity, name] = tonnes
        return linear.apply(coefficients, farm).sum(["region", "activity"]).to_series()

    return flows
