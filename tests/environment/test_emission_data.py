"""Lime, urea and organic soils from inventories, and the intensities abroad."""

import pandas as pd
import pytest
from pytest import approx

from headland_core.tables import Tables
from headland_database.emission_data import emission_data
from headland_database.intensities import emission_intensities
from headland_database.overlay import Figures


class Known:
    """Statistics that hold the given figures by variable, country and item."""

    def __init__(self, **figures):
        self.figures = figures

    def around(self, variable, year, regions, items):
        frame = pd.DataFrame.from_dict(self.figures.get(variable, {}), orient="index")
        value = frame.reindex(index=list(regions), columns=list(items)).astype(float)
        return Figures(value, value * 0, value * 0)


def brazil(product, **figures):
    intensity = emission_intensities(Known(**figures), 2014, Tables())
    return intensity.sel(country="BR", product=product).to_series()


def test_the_gases_of_livestock_add_up_to_faostats_totals():
    figures = {
        "emissions": {"BR": {"BEEF": 4200 + 3100 - 300, "POUM": 300}},
        "basis": {"BR": {"BEEF": 200, "POUM": 1000}},
        "CH4": {"BR": {"LIVESTOCK": 200}},
        "N2O": {"BR": {"LIVESTOCK": 10}},
    }
    beef, poultry = brazil("BEEF", **figures), brazil("POUM", **figures)
    assert dict(200 * beef + 1000 * poultry) == approx({"CH4": 200, "N2O": 10})
    assert beef.CH4 / beef.N2O > 10 * poultry.CH4 / poultry.N2O


@pytest.mark.parametrize(
    ("variable", "potentials"), [("emissions", [21, 310]), ("emissions_ar5", [28, 265])]
)
def test_the_gases_give_back_faostats_equivalents_under_its_own_potentials(variable, potentials):
    beef = brazil("BEEF", basis={"BR": {"BEEF": 100}}, **{variable: {"BR": {"BEEF": 3000}}})
    assert beef @ potentials == approx(30)


def test_a_reported_emission_beats_the_prior_and_comes_back_from_its_activity(starter):
    base = starter.cube("database")
    reported = [("FR", "3.G", 2013, 440.0), ("FR", "3.G", 2010, 1.0), ("FR", "3.H", 2014, 220.0)]
    rows = pd.DataFrame(reported, columns=["region", "code", "year", "value"])
    statistics = Known(mineral={"FR": {"N": 1400}})
    data = emission_data(statistics, rows.assign(topic="inventory"), base, 2014, Tables())
    farmland = base["level"].where(base.activity_land != "").sum("activity")
    assert data.lime.loc["FR"] * farmland.loc["FR"] == approx(1000)
    assert data.urea_share.loc["FR"] == approx(0.1, rel=1e-4)
    assert data.lime.loc["IE"] * farmland.loc["IE"] * 0.44 == approx(390)
