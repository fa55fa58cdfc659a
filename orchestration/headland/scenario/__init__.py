"""Scenarios: their keys, how they are read, and what their codes stand for in a model."""

from headland.scenario.keys import Scenario
from headland.scenario.reading import built_in_names, load_scenario

__all__ = ["Scenario", "built_in_names", "load_scenario"]
