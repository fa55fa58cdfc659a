"""IPCC's equations worked by hand for a dairy cow, a pig and three fields.

The cow weighs 600 kg, gives 7,000 kg of milk and eats 6 t of a feed with 18.45 MJ, 70% of it
digestible, and 16% protein. All her manure is uncovered slurry with a crust, in a cool climate.
"""

import pytest
from pytest import approx

from headland_core.tables import Tables
from headland_emissions.factors import emission_factors
from headland_manure.coefficients import nutrient_coefficients
from headland_manure.policy import Policy, SystemChange

FEEDS = ("FCER", "FPRO", "FENE", "FMIL", "FOTH", "GRAS", "OFAR", "MAIF", "ROOF", "STRA")
TABLES = Tables(
    {
        "coefficients/feeds": "feed,gross_energy,digestibility,protein\n"
        + "".join(f"{feed},18.45,0.7,0.16\n" for feed in FEEDS),
        "coefficients/manure_shares": "zone,species,system,share\n"
        "west,dairy_cattle,pasture,0.1\nwest,dairy_cattle,liquid_slurry,0.59\n",
        "priors/member_states": "country,warm,draining\nFR,0,1\n",
        "priors/manure_practice": "country,low_emission\nFR,0\n",
    }
)
COW = {"activity": "DCOW", "level": 1, "output": 7, "feed": {"MAIF": 6}}
EXCRETED = 6000 * 0.16 / 6.25 - 7 * 5.3
N2O = 44 / 28


@pytest.fixture(scope="module")
def example(snapshot):
    case = snapshot.copy(deep=True)
    case.live_weight.loc[:, "DCOW"], case.weight_gain.loc[:, "DCOW"] = 600, 0
    case.days.loc[:, "PIGF"] = 146
    case.urea_share[:], case.organic_soil_share[:], case.lime[:] = 0.25, 0.1, 0.2
    slurry = SystemChange(("FR",), ("DCOW",), {"liquid_slurry": 1.0})
    return case, nutrient_coefficients(case, TABLES, Policy(systems=(slurry,)))


@pytest.fixture(scope="module")
def kilograms(example, flows_of):
    factors = emission_factors(*example, TABLES)
    return lambda **drivers: 1000 * flows_of(factors, **drivers)


def test_enteric_methane_from_feed_is_equation_10_21(kilograms):
    assert kilograms(**COW).ch4_enteric == approx(6000 * 18.45 * 0.063 / 55.65)


def test_enteric_methane_from_net_energy_is_equations_10_3_to_10_21(example, flows_of):
    maintenance = 0.386 * 600**0.75
    daily = maintenance * (1 + 0.17 * 0.1 + 0.1) + (1.47 + 0.4 * 4) * 7000 / 365
    rem = 1.123 - 4.092e-3 * 70 + 1.126e-5 * 70**2 - 25.4 / 70
    expected = daily / rem / 0.7 * 0.063 * 365 / 55.65
    factors = emission_factors(*example, TABLES, enteric_method="net_energy")
    assert expected == approx(124.05, abs=0.05)
    assert 1000 * flows_of(factors, "DCOW", level=1, output=7).ch4_enteric == approx(expected)


def test_a_pig_emits_tier_1_methane_for_the_days_that_it_lives(kilograms):
    assert kilograms(activity="PIGF", level=1, feed={"FCER": 0.3}).ch4_enteric == approx(0.6)


def test_manure_methane_is_equations_10_23_and_10_24(kilograms):
    solids = 6000 * 18.45 * (1 - 0.7 + 0.04) * (1 - 0.08) / 18.45
    assert kilograms(**COW).ch4_manure == approx(solids * 0.24 * 0.67 * 0.15)


def test_excretion_is_intake_less_the_nitrogen_in_milk(example, flows_of):
    assert 1000 * flows_of(example[1], **COW).excreted_N == approx(EXCRETED)


def test_n2o_from_stored_manure_is_equations_10_25_to_10_27(kilograms):
    cow = kilograms(**COW)
    assert cow.n2o_manure_direct == approx(EXCRETED * 0.005 * N2O)
    assert cow.n2o_manure_indirect == approx(EXCRETED * 0.3 * 0.01 * N2O)


def test_spread_manure_emits_on_what_storage_leaves(kilograms):
    spread, cow = EXCRETED * (1 - 0.3 - 0.005 - 3 * 0.005), kilograms(**COW)
    assert cow.n2o_organic == approx(spread * 0.01 * N2O)
    assert cow.n2o_deposition == approx(spread * 0.21 * 0.01 * N2O)
    assert cow.n2o_leaching == approx(spread * 0.24 * 0.011 * N2O)
    volatilised = EXCRETED * 0.3 + spread * 0.21
    assert cow.nh3 * 14 / 17 + cow.nox * 14 / 46 == approx(volatilised)


def test_a_tonne_of_mineral_nitrogen_follows_equations_11_1_to_11_13(kilograms):
    field = kilograms(activity="SWHE", nitrogen=1)
    assert field.n2o_mineral == approx(10 * N2O)
    assert field.n2o_deposition == approx((250 * 0.15 + 750 * 0.05) * 0.01 * N2O)
    assert field.n2o_leaching == approx(240 * 0.011 * N2O)
    assert field.co2_urea == approx(250 * 60 / 28 * 0.2 * 44 / 12, rel=1e-4)


def test_maize_residues_are_equation_11_6(kilograms):
    dry = 10_000 * 0.87
    nitrogen = dry * 1.0 * 0.006 + (dry + dry * 1.0) * 0.22 * 0.007
    assert kilograms(activity="MAIZ", output=10).n2o_residues == approx(nitrogen * 0.01 * N2O)


def test_a_hectare_emits_for_its_organic_soil_its_lime_and_its_rice(kilograms):
    grass, rice = (kilograms(activity=name, level=1) for name in ("GRAS", "PARI"))
    assert grass.n2o_organic_soils == approx(0.1 * 8.2 * N2O)
    assert rice.n2o_organic_soils == approx(0.1 * 13 * N2O)
    assert grass.co2_liming == approx(200 * 0.12 * 44 / 12)
    assert (grass.ch4_rice, rice.ch4_rice) == approx((0, 1.56 * 123 * 1.3))


@pytest.mark.parametrize(("gwp", "expected"), [("AR4", [25, 298, 1]), ("AR6", [27.9, 273, 1])])
def test_warming_potentials_are_those_of_the_report_chosen(example, gwp, expected):
    factors = emission_factors(*example, TABLES, gwp)
    sources = ["ch4_rice", "n2o_grazing", "co2_urea"]
    assert list(factors.warming_potential.sel(flow=sources).values) == expected
    assert list(factors.gas_potential.sel(gas=["CH4", "N2O"]).values) == expected[:2]
