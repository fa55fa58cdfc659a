"""The baseline is the optimum, and the model has the elasticities that it reports."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx

from headland_core.nutrition import growth_energy, growth_ratio, maintenance_ratio
from headland_core.tables import Tables
from headland_supply.regional.calibration import calibrate
from headland_supply.regional.model import RegionalModel

MONEY = ["farm_price", "price", "cost", "coupled_premium", "area_payment", "land_rent"]


def assert_baseline_comes_back(bench):
    model = bench.model()
    model.curves(model.pricing.baseline(0.1))
    farms = model.farms(model.pricing.baseline())
    assert farms["level"].values == approx(
        bench.folder.baseline["level"].sel(region=bench.regions).values, rel=1e-6
    )
    for name in ("variant_level", "variant_feed", "land_rent"):
        np.testing.assert_allclose(farms[name], bench.base[name], rtol=1e-6, atol=1e-9)


def test_the_starter_finds_its_baseline_from_other_prices(bench):
    assert_baseline_comes_back(bench)


def test_every_real_region_finds_its_baseline_from_other_prices(real_bench):
    assert_baseline_comes_back(real_bench)


def test_variants_add_up_to_the_output_and_costs_of_the_snapshot(bench):
    snapshot = bench.folder.baseline.sel(region=bench.regions)
    output, cost = (
        snapshot.output * snapshot["level"],
        snapshot.cost.sum("input") * snapshot["level"],
    )
    np.testing.assert_allclose(bench.base.output, output, rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(bench.base.input_cost.sum("input"), cost / 1000, rtol=1e-9)


def test_cattle_intensities_are_those_of_annex_2(bench):
    base = bench.base
    yields, mean = base.variant_output / base.variant_level, base.main_output / base["level"]
    for variant, activity, factor in (
        ("DCOL", "DCOW", 0.75),
        ("DCOH", "DCOW", 1.25),
        ("BULL", "BULF", 0.8),
        ("HEIH", "HEIF", 1.2),
    ):
        assert yields.sel(variant=variant).values == approx(
            factor * mean.sel(activity=activity).values
        )
    cereals = base.variant_feed.sel(feed="FCER") / base.variant_feed.sum("feed")
    assert (cereals.sel(livestock="DCOH") > cereals.sel(livestock="DCOL")).all()


@pytest.mark.parametrize("activity", ["OATS", "DCOW"])
def test_the_reported_elasticity_is_the_prior_and_what_a_premium_brings(bench, activity):
    own = bench.parameters.sel(region="PL", activity=activity)
    rate = own.coupled_premium.item() + 1e-3 * own.turnover.item()
    farms = bench(coupled_premiums={"items": activity, "regions": "PL", "rate": rate})
    change = farms["level"].sel(region="PL", activity=activity) / own.level_base - 1
    assert change.item() / 1e-3 == approx(own.elasticity.item(), rel=2e-3)
    assert own.elasticity.item() == approx(
        Tables()["priors/activities"].elasticity[activity], rel=0.01
    )


def test_yields_rise_with_their_price(bench):
    model = bench.model()
    signals = model.pricing.baseline()
    signals.loc[:, ["sell:WHEA", "sell:MILK"]] = 1.1
    farms, base = model.farms(signals), bench.base
    rise = (farms.main_output / farms["level"]) / (base.main_output / base["level"]) - 1
    rise = rise.sel(activity=["SWHE", "DCOW"])
    assert ((rise > 0.005) & (rise < 0.02)).all()


def test_manure_is_worth_the_mineral_fertiliser_that_it_replaces(bench):
    value = bench().shadow_price.sel(constraint="manure_output N")
    saved = bench.base.manure_availability * bench.parameters.mineral_price
    assert value.values == approx(saved.sel(nutrient="N").values)


def test_rations_keep_their_bounds_when_cereals_are_very_cheap(bench):
    model = bench.model()
    signals = model.pricing.baseline()
    signals.loc[:, [f"buy:{name}" for name in ("WHEA", "BARL", "MAIZ")]] = 0.05
    signals.loc[:, [f"buy:{name}" for name in ("SOYC", "RAPC", "SUNC")]] = 0.3
    farms, data = model.farms(signals), bench.parameters
    share = xr.dot(farms.variant_feed, data.feed_measure, dim="feed") / farms.variant_feed.sum(
        "feed"
    )
    assert (share >= data.least_in_ration - 1e-9).all()
    assert (share <= data.most_in_ration + 1e-9).where(data.most_in_ration > 0, True).all()
    bounds = farms.constraint.str.contains("_share ")
    assert farms.shadow_price.where(bounds).max() > 1


def test_only_a_baseline_of_the_quota_years_has_quotas(bench):
    for name in ("milk_quota", "sugar_quota"):
        assert not bench.base.shadow_price.sel(constraint=name).any()
    snapshot = bench.folder.baseline.assign_attrs(year=2014)
    parameters, base, _ = calibrate(snapshot, bench.setting(), Tables())
    rent = base.shadow_price.sel(constraint="milk_quota") / base.price.sel(good="COMI")
    assert rent.sel(region=["NL", "FR"]).values == approx([0.2, 0])
    assert base.shadow_price.sel(constraint="sugar_quota", region="FR") > 0

    lifted = bench.setting(milk_quota="off", sugar_quota="off")
    model = RegionalModel(parameters.sel(region=["NL"]), lifted)
    growth = model.curves(model.pricing.baseline())["level"].sel(activity=["DCOW", "SUGB"])
    assert (growth > 1.05).all()


def test_scaling_all_money_changes_no_quantity(bench):
    times = np.random.default_rng(4).uniform(3, 30)
    snapshot, constants = bench.folder.baseline, Tables()["coefficients/supply_constants"]
    dearer = snapshot.assign({name: snapshot[name] * times for name in MONEY})
    prices = (constants.value[constants.unit.str.contains("EUR")] * times).to_csv()
    tables = Tables({"coefficients/supply_constants": prices})
    parameters = calibrate(dearer, bench.setting(), tables)[0].sel(region=bench.regions)
    # The options' costs come with the emission factors, which are not scaled here.
    keys = {
        "set_aside": "10%",
        "sugar_quota": "90%",
        "n_surplus": 100,
        "mitigation_options": "none",
    }
    model = RegionalModel(parameters, bench.setting(carbon_price=80 * times, **keys))
    scaled, usual = model.farms(model.pricing.baseline()), bench(carbon_price=80, **keys)
    for name in ("variant_level", "feed_eaten", "mineral"):
        np.testing.assert_allclose(scaled[name], usual[name], rtol=1e-6, atol=1e-7)
    np.testing.assert_allclose(scaled.land_rent, times * usual.land_rent, rtol=1e-6, atol=1e-6)


def test_tier_2_terms_match_a_hand_calculation():
    # At 70%: 1.123 - 0.28644 + 0.055174 - 0.362857, and 1.164 - 0.3612 + 0.064092 - 0.534286.
    assert maintenance_ratio(0.7) == approx(0.528877, abs=1e-6)
    assert growth_ratio(0.7) == approx(0.332606, abs=1e-6)
    # A bull of 450 kg gains 1 kg a day: 22.02 * (450 / 720)^0.75.
    assert growth_energy(450, 1.0, 1.2, 600) == approx(15.478, abs=1e-3)
