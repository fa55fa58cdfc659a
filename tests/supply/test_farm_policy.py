"""Each instrument of farm policy, at fixed prices."""

import re

import numpy as np
import pytest
from pytest import approx

from headland_core import linear
from headland_core.errors import InputError, SolveError
from headland_core.tables import Tables


def level(farms, *activities):
    return farms["level"].sel(activity=list(activities)).sum("activity").values


def area(farms, *kinds):
    kinds = list(kinds or ("arable", "grass"))
    return farms["level"].where(farms.activity_land.isin(kinds)).sum("activity").values


def shadow(farms, constraint):
    return farms.shadow_price.sel(constraint=constraint).values


def output(farms, good):
    return farms.output.sel(good=good).sum("activity").values


def flow(bench, farms, name):
    return linear.apply(bench.coefficients[0], farms).sel(flow=name).sum("activity").values


def test_set_aside_takes_its_share_of_the_rotation_and_raises_the_rent(bench):
    farms = bench(set_aside="10%")
    permanent = farms["level"].where(farms.activity_group == "permanent").sum("activity").values
    assert level(farms, "SETA", "NONF") == approx(0.1 * (area(farms, "arable") - permanent))
    assert (level(farms, "SETA") > level(farms, "NONF")).all()
    assert level(farms, "NONF").sum() > 0
    assert (farms.land_rent > bench.base.land_rent).sel(land_type="arable").all()
    assert (shadow(farms, "set_aside") > 0).all()


def test_fallow_counts_towards_landscape_features_in_the_named_regions_only(bench):
    farms = bench(landscape_features={"regions": "FR", "share": "12%"})
    assert level(farms, "SETA", "FALL")[0] == approx(0.12 * area(farms, "arable")[0])
    assert farms["level"][1:].values == approx(bench.base["level"][1:].values)


def test_energy_crops_are_shared_out_by_arable_land_and_sell_at_the_given_price(bench):
    farms = bench(energy_crops={"regions": "FR PL", "area": 900, "price": 120})
    arable = area(bench.base, "arable") * [1, 0, 1]
    assert level(farms, "NECR") == approx(900 * arable / arable.sum())
    sales = farms.account.sel(activity="NECR", entry="sales").values
    assert sales == approx(output(farms, "NECR") * 120 / 1000)


@pytest.mark.parametrize("hectares", [0.01, 500])
def test_the_shadow_price_of_energy_crops_is_their_marginal_cost(bench, hectares):
    less, more = (
        bench(energy_crops={"regions": "FR", "area": hectares + step, "price": 50})
        for step in (0, 0.5)
    )
    cost = (less.surplus - more.surplus).values[0] * 1000 / 0.5
    prices = shadow(less, "energy_crops")[0], shadow(more, "energy_crops")[0]
    assert cost == approx(np.mean(prices), rel=1e-4)
    assert cost > 0


def test_a_floor_keeps_the_grassland_that_a_carbon_price_would_cost(bench):
    base = level(bench.base, "GRAS")
    assert (level(bench(carbon_price=150), "GRAS") < base).all()
    assert level(bench(carbon_price=150, grassland_floor="100%"), "GRAS") == approx(base)


def test_organic_crops_reach_their_share_with_lower_yields_and_no_mineral_nitrogen(bench):
    farms = bench(organic_share="25%")
    organic = farms.variant_kind == "organic"
    assert farms.variant_level.where(organic).sum("variant").values == approx(0.25 * area(farms))
    assert not farms.variant_mineral.sel(nutrient="N").where(organic, 0).any()
    for name, labels in (("mineral", {"nutrient": "N"}), ("main_output", {"activity": ["SWHE"]})):
        assert (farms[name] - bench.base[name]).sel(labels).sum("activity").max() < 0


def test_a_cut_in_pesticides_saves_their_cost_and_loses_the_stated_yield(bench):
    farms = bench(pesticide_cut={"items": "SWHE", "share": "50%", "yield_loss": "10%"})

    def yields(farms):
        return (farms.variant_output / farms.variant_level).sel(
            variant=["SWHE_high", "SWHE_organic"]
        )

    assert (yields(farms) / yields(bench.base)).values == approx(np.tile([0.9, 1], (3, 1)))
    spent = (farms.input_cost / bench.base.input_cost).sel(activity="SWHE", input="pesticides")
    assert (spent < 0.55).all()


def test_the_implied_yield_loss_of_half_the_pesticides_is_their_share_in_revenue(bench):
    farms, base = bench(pesticide_cut="50%"), bench.base
    share = base.input_cost.sel(input="pesticides") / base.account.sel(entry="sales")
    kept = (farms.variant_output / farms.variant_level) / (base.variant_output / base.variant_level)
    # 0.5 + 2 * 0.5^2 = 1
    assert kept.sel(variant="POTA_low").values == approx(1 - share.sel(activity="POTA").values)


def test_a_milk_quota_binds_and_its_rent_is_the_price_cut_that_does_the_same(bench):
    farms = bench(milk_quota="90%")
    assert output(farms, "COMI") == approx(0.9 * output(bench.base, "COMI"))
    free = bench.model()
    prices = free.pricing.prices(free.pricing.baseline())
    milk = free.programme.netput_names.index("COMI")
    prices[:, milk] -= shadow(farms, "milk_quota")
    assert free.solver.solve(prices).netputs[:, milk] == approx(output(farms, "COMI"))


def test_the_sugar_rent_is_the_discount_times_the_chance_of_exceeding_the_quota(bench):
    farms, quota = bench(sugar_quota="90%"), 0.9 * output(bench.base, "SUGB")
    chance = (output(farms, "SUGB") / quota - 0.8) / 0.4
    assert ((chance > 0) & (chance < 1)).all()
    discount = 0.35 * bench.base.price.sel(good="SUGB").values
    assert shadow(farms, "sugar_quota") == approx(discount * chance)


def test_a_tax_on_nitrogen_acts_like_its_price_and_goes_to_the_state(bench):
    taxed = bench(input_taxes={"items": "N", "rate": "50%"})
    dearer = bench(shocks=[{"what": "input_price", "items": "N", "change": "50%"}])
    assert taxed["level"].values == approx(dearer["level"].values)
    used = taxed.mineral.sel(nutrient="N").sum("activity").values
    assert (used < bench.base.mineral.sel(nutrient="N").sum("activity").values).all()
    price = bench.parameters.mineral_price.sel(nutrient="N").item()
    assert (dearer.public_payments - taxed.public_payments).values == approx(used * price / 2000)


def test_limits_per_hectare_bind_where_farming_is_dense(bench):
    units = Tables()["coefficients/livestock_units"].units.rename_axis("animal").to_xarray()
    farms = bench(stocking_density=2)
    density = (farms.herd * units).sum("animal").values / area(farms)
    assert density[1] == approx(2)
    assert list(shadow(farms, "stocking_density") > 1e-6) == [False, True, False]
    for key, name, limit in (("manure_n", "field_N", 120), ("n_surplus", "surplus_N", 100)):
        farms = bench(**{key: limit})
        assert 1000 * flow(bench, farms, name)[1] / area(farms)[1] == approx(limit)


def test_a_coupled_premium_pays_its_rate_and_draws_its_activity(bench):
    farms = bench(coupled_premiums={"items": "PULS", "rate": 400})
    paid = farms.premiums.sel(activity="PULS", scheme="coupled").values
    assert paid == approx(0.4 * level(farms, "PULS"))
    assert (level(farms, "PULS") > level(bench.base, "PULS")).all()


def test_land_beyond_the_entitlements_draws_no_payment(bench):
    farms, rate = bench(entitlements="70%"), bench.parameters.area_payment.values
    paid = farms.premiums.sel(scheme="decoupled").sum("activity").values
    assert paid == approx(0.7 * area(bench.base) * rate / 1000)
    assert shadow(farms, "entitlements") == approx(rate)


def test_premiums_are_cut_to_a_ceiling_that_binds_and_to_no_other(solve):
    rules = [
        {"items": "SCOW", "regions": "FR ES", "rate": 400, "ceiling": 1000},
        {"items": "PULS", "rate": 100, "ceiling": 5000},
    ]
    farms = solve({"market": "off", "coupled_premiums": rules}).tree["scenario/farms"].to_dataset()
    paid = farms.premiums.sel(scheme="coupled")
    cows = {"activity": "SCOW", "region": ["FR", "ES"]}
    assert paid.sel(cows).sum().item() == approx(1000, rel=1e-5)
    rates = (1000 * paid / farms["level"]).sel(cows).values
    assert rates[0] == approx(rates[1]) and rates[0] < 400
    assert paid.sel(activity="PULS").values == approx(0.1 * level(farms, "PULS"))


def test_a_policy_that_cannot_be_met_names_region_constraint_and_shortfall(bench):
    with pytest.raises(SolveError) as failure:
        bench(land_supply="fixed", grassland_floor={"regions": "NL", "share": "120%"})
    found = re.search(r"In NL, grassland_floor is short by (\S+) \(1000 ha\)", str(failure.value))
    assert float(found[1]) == approx(0.2 * level(bench.base, "GRAS")[1], rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"set_aside": 10}, "per cent sign"),
        ({"set_aside": "110%"}, "between 0% and 100%"),
        ({"set_aside": {"regions": "BR", "share": "5%"}}, "BR has no supply region"),
        ({"input_taxes": {"items": "pesticide", "rate": "5%"}}, "Did you mean 'pesticides'"),
        ({"organic_share": {"items": "DCOW", "share": "5%"}}, "not among the crops"),
        ({"coupled_premiums": {"items": "SCOW"}}, "a rate, a ceiling or both"),
        ({"coupled_premiums": {"items": "OLIV", "regions": "FI", "rate": 1}}, "no OLIV in FI"),
        ({"milk_quota": "none"}, "per cent sign"),
        (
            {"land_supply": "fixed", "shocks": [{"what": "potential_land", "change": "5%"}]},
            "changes nothing",
        ),
    ],
)
def test_a_wrong_rule_is_refused_with_its_cause(bench, keys, message):
    with pytest.raises(InputError, match=message):
        bench.setting(**keys)
