"""Fates, systems, trade and the conservation of mass."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx

from headland_core.arrays import axis, labels
from headland_core.errors import InputError
from headland_core.shocks import Shock
from headland_core.tables import Tables
from headland_manure.balances import balance
from headland_manure.coefficients import nutrient_coefficients
from headland_manure.policy import Policy, SystemChange
from headland_manure.practice import confinement_shares
from headland_manure.trade import manure_imports

LOSSES = ("_nh3_N", "_nox_N", "_n2o_N", "_n2_N", "_leached_N")


def totals(coefficients, farms):
    return balance(coefficients, farms).amount.sum(["region", "activity"]).to_series()


@pytest.mark.parametrize("seed", range(3))
def test_mass_is_conserved_for_any_practice_and_any_farm(snapshot, farms, nutrients, seed):
    random = np.random.default_rng(seed)
    columns = "country,development,fuel,cattle_liquid,pig_liquid,digested,low_emission,limit\n"
    practice = "".join(
        f"{country},{','.join(map(str, random.random(6)))},{random.uniform(20, 120)}\n"
        for country in labels(farms.region)
    )
    animals, systems = tuple(labels(farms.animal)), labels(nutrients.system)
    policy = Policy(
        excretion=(Shock("excretion", animals[::2], ("FR", "RO"), -random.random() / 2),),
        systems=(
            SystemChange(
                ("NL",), animals, dict(zip(systems, random.dirichlet([1] * 9), strict=True))
            ),
        ),
    )
    tables = Tables({"priors/manure_practice": columns + practice})
    drivers = ("level", "main_output", "feed_eaten", "mineral")
    shaken = farms.assign({n: farms[n] * random.uniform(0.8, 1.2, farms[n].shape) for n in drivers})
    result = balance(nutrient_coefficients(snapshot, tables, policy), shaken)
    flow = result.amount.sum("activity").to_dataset("flow")

    def same(left, right):
        np.testing.assert_allclose(left, right, rtol=1e-9)

    lost = sum(flow[name] for name in flow if name.endswith(LOSSES))
    entering = flow.intake_N + flow.mineral_N + flow.waste_N + flow.residue_N
    same(entering, flow.retained_N + flow.fuel_N + lost + flow.soil_N)
    for name in "PK":
        same(
            flow[f"intake_{name}"], sum(flow[f"{f}_{name}"] for f in ("retained", "fuel", "field"))
        )
    same(result.confined.sel(nutrient="N").sum(["animal", "system"]), flow.confinement_N)
    same(result.surplus.sel(nutrient="P").sum(), flow.surplus_P.sum())


def test_no_flow_of_the_baseline_is_negative(nutrients, farms):
    amount = balance(nutrients, farms).amount
    assert amount.drop_sel(flow=["surplus_N", "surplus_P", "surplus_K"]).min() >= 0


def test_the_fates_follow_the_feed_and_the_development_state(snapshot):
    practice = "country,development,fuel\nRO,0.2,0.3\n"
    tables = Tables({"priors/manure_practice": practice})
    fates = nutrient_coefficients(snapshot, tables).fate_share.sel(animal="PIGF")
    expected = {"GRAS": [0, 0.7, 0.3, 0], "STRA": [0.8, 0, 0, 0.2], "FCER": [1, 0, 0, 0]}
    assert labels(fates.fate) == ["confinement", "grazing", "fuel", "stubble_grazing"]
    for feed, shares in expected.items():
        assert fates.sel(region="RO", feed=feed).values == approx(shares)
    assert fates.sel(region="FR", feed="STRA").values == approx([1, 0, 0, 0])


def test_a_system_recycles_what_it_does_not_lose(nutrients):
    share = nutrients.recycling_share.sel(region="RO", animal="PIGF")
    assert share.size == 9
    assert share.sel(system="solid_storage") == approx(1 - 0.45 - 0.01 - 0.03 - 0.02)


def test_new_shares_hold_in_the_chosen_country_and_the_others_fill_the_rest(snapshot):
    change = SystemChange(("FR",), ("PIGF",), {"digester": 0.5})
    before, after = (confinement_shares(snapshot, Tables(), given) for given in ([], [change]))
    was, now = (shares.sel(region="FR", animal="PIGF").to_series() for shares in (before, after))
    assert (now.digester, now.sum()) == approx((0.5, 1))
    assert now.lagoon / now.solid_storage == approx(was.lagoon / was.solid_storage)
    assert (after != before).any("system").sum() == 1


def test_shares_that_strand_manure_are_refused(snapshot):
    with pytest.raises(InputError, match="60% of the manure of HENS in FR"):
        confinement_shares(snapshot, Tables(), [SystemChange(("FR",), ("HENS",), {"other": 0.4})])


def test_less_excretion_is_more_retention(snapshot, farms):
    shock = Shock("excretion", tuple(labels(farms.animal)), tuple(labels(farms.region)), -0.05)
    changed = nutrient_coefficients(snapshot, Tables(), Policy(excretion=(shock,)))
    before, after = totals(nutrient_coefficients(snapshot, Tables()), farms), totals(changed, farms)
    for flow in ("excreted_N", "excreted_P", "grazing_N", "field_K"):
        assert after[flow] == approx(0.95 * before[flow])
    assert after.retained_N == approx(before.retained_N + 0.05 * before.excreted_N)


def test_an_animal_cannot_excrete_more_than_it_eats(snapshot):
    policy = Policy(excretion=(Shock("excretion", ("SCOW",), ("FR",), 0.5),))
    with pytest.raises(InputError, match="SCOW in FR would excrete more N than it eats"):
        nutrient_coefficients(snapshot, Tables(), policy)


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("priors/manure_practice", "country,fuel\nFR,30\n", "fuel cannot be 30"),
        ("priors/manure_practice", "country,outlets\nNL,DEU\n", "outlet 'DEU'"),
        ("coefficients/manure_systems", "system,leached\nlagoon,0.9\n", "lagoon would lose more"),
        ("coefficients/manure_shares", "zone,species,system,share\nwest,pigs,lagoon,0.5\n", "1.44"),
    ],
)
def test_a_table_that_breaks_the_mass_balance_is_refused(snapshot, table, text, message):
    with pytest.raises(InputError, match=message):
        nutrient_coefficients(snapshot, Tables({table: text}))


def test_excess_manure_goes_to_its_own_country_first_and_then_to_the_outlets():
    region, nutrient = axis("region", ["NL1", "NL2", "DE1", "DE2", "FR1"]), axis("nutrient", "NP")
    field = xr.DataArray([[200, 50], [80, 10], [40, 9], [80, 9], [0, 0]], [region, nutrient])
    members = ["NL", "DE", "FR"]
    outlet = xr.DataArray(
        [[0, 1, 0], [0, 0, 0], [0, 0, 0]], [axis("member", members), axis("recipient", members)]
    )
    country = xr.DataArray([name[:2] for name in region], [region])
    imports = manure_imports(field, 1.0 * field, xr.DataArray([100] * 5, [region]), country, outlet)
    assert imports.sel(nutrient="N").values == approx([-100, 20, 60, 20, 0])
    assert imports.sel(nutrient="P").values == approx([-25, 5, 15, 5, 0])
