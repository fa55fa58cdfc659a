"""Each instrument against a case worked by hand.

Use is 100 p^-0.5 at a price index p, supply is linear with an elasticity of 0.6, and the world
price is 1000 EUR/t, so 100 thousand tonnes are worth 100 million EUR.
"""

import numpy as np
import pytest
from market.toy_world import HUGE, INTO_EU, cleared, flow, gains, paid, pork_world, small_importer

from headland_core.errors import InputError, SolveError
from headland_core.shocks import Shock
from headland_market.policy import (
    BorderAdjustment,
    ConsumerSubsidy,
    Duty,
    ExportSubsidy,
    Flows,
    IncomeChange,
    Intervention,
    QuotaChange,
    TariffChange,
)

FROM_US, FROM_BRAZIL = (Flows(("PORK",), ("EU27",), (name,)) for name in ("US", "BR"))
TWO_SUPPLIERS = [[0, 0, 0], [50, HUGE, 0], [50, 0, HUGE]]
CLOSED = [[100, 0, 0], [0, 1, 0], [0, 0, 1]]


def tariff(ad_valorem=0.0, specific=0.0, flows=INTO_EU):
    return (TariffChange(flows, duty=Duty(ad_valorem, specific)),)


def price(markets, kind="user_price"):
    return markets[kind].sel(country="FR").item()


@pytest.mark.parametrize("duty", [(0.44, 0), (0, 440), (0.14, 300)])
def test_a_tariff_costs_users_more_than_it_raises(duty):
    markets = cleared(small_importer(), tariffs=tariff(*duty))
    assert price(markets) == pytest.approx(1440)
    assert flow(markets) == pytest.approx(100 / 1.2)
    # The area beside the demand curve is 100 (1.2 - 1) / 0.5.
    assert gains(markets).other_users == pytest.approx(-40)
    assert gains(markets).budget == pytest.approx(44 / 1.2)
    assert gains(markets).sum() == pytest.approx(-10 / 3)


def test_the_loss_from_a_tariff_is_the_triangle_under_import_demand():
    world = pork_world([[300, 0, 0], [100, HUGE, 0], [0, 0, 1]], purpose="food")
    markets = cleared(world, tariffs=tariff(0.02))
    gain = gains(markets)
    assert gain.farmers > 0 > gain.consumers
    # Half of 20 EUR/t times the imports lost, up to the curvature of import demand.
    assert gain.sum() == pytest.approx(-0.5 * 20 * (100 - flow(markets)) / 1000, rel=0.02)


def test_a_large_importer_shifts_part_of_its_tariff_abroad():
    markets = cleared(pork_world([[0, 0, 0], [100, 0, 0], [0, 0, 1]]), tariffs=tariff(0.1))
    index = markets.producer_price.sel(country="US").item() / 1000
    assert 1 + 0.6 * (index - 1) == pytest.approx((1.1 * index) ** -0.5)
    assert gains(markets, "US").farmers == pytest.approx(
        100 * (index - 1) * (1 + 0.3 * (index - 1))
    )
    assert gains(markets).sum() > 0 > markets.welfare.sum()


@pytest.mark.parametrize(
    ("volume", "imports", "user_price", "revenue", "rent"),
    [
        pytest.param(120, 100, 1000, 0, 0, id="underfilled"),
        pytest.param(90, 90, 1000 / 0.81, 0, 90 * (1 / 0.81 - 1), id="binding"),
        pytest.param(50, 100 / 1.25, 1562.5, 0.5625 * 30, 0.5625 * 50, id="overfilled"),
    ],
)
def test_a_quota_gives_the_price_revenue_and_rent_worked_by_hand(
    volume, imports, user_price, revenue, rent
):
    quota = QuotaChange(INTO_EU, volume=volume)
    markets = cleared(small_importer(), tariffs=tariff(0.5625), quotas=(quota,))
    assert (flow(markets), price(markets)) == pytest.approx((imports, user_price))
    assert paid(markets, "tariff_revenue") == pytest.approx(revenue, abs=1e-6)
    assert paid(markets, "quota_rent") == pytest.approx(rent, abs=1e-6)
    assert gains(markets).quota_holders == pytest.approx(rent / 2, abs=1e-6)


def baseline_quota(fill, exporters="WORLD"):
    return {"priors/quotas": {("EU27", exporters, "PORK"): [np.nan, fill, 0.5, 0.1, 0.0]}}


@pytest.mark.parametrize(("fill", "user_price"), [(0.5, 1100), (1, 1300), (2, 1500)])
def test_a_baseline_quota_is_an_equilibrium_whatever_its_fill(fill, user_price):
    markets = cleared(small_importer(rows=baseline_quota(fill), duty=0.5))
    assert (flow(markets), price(markets)) == pytest.approx((100, user_price))
    assert markets.quota_volume.sum().item() == pytest.approx(100 / fill)


def test_widening_an_overfilled_quota_only_turns_revenue_into_rent():
    world = small_importer(rows=baseline_quota(2), duty=0.5)
    markets = cleared(world, quotas=(QuotaChange(INTO_EU, add=30),))
    assert flow(markets) == pytest.approx(100)
    assert gains(markets).budget == pytest.approx(-0.4 * 30)
    assert markets.welfare.sel(agent="quota_holders").sum().item() == pytest.approx(0.4 * 30)


def test_a_bilateral_quota_takes_its_part_out_of_the_global_one():
    world = pork_world(TWO_SUPPLIERS, rows=baseline_quota(1), duty=0.5)
    markets = cleared(world, quotas=(QuotaChange(FROM_BRAZIL, add=2),))
    assert (flow(markets, "US"), flow(markets, "BR")) == pytest.approx((50, 52))


@pytest.mark.parametrize(
    ("quota", "message"),
    [
        (QuotaChange(INTO_EU, change=0.5), "There is no quota for PORK"),
        (QuotaChange(INTO_EU, add=-5), "would be negative"),
        (QuotaChange(INTO_EU, volume=5, duty=Duty(0.9)), "changes nothing"),
    ],
)
def test_a_quota_that_cannot_work_is_refused(quota, message):
    with pytest.raises(InputError, match=message):
        cleared(small_importer(duty=0.5), quotas=(quota,))


def test_cutting_a_duty_that_nobody_pays_is_refused():
    with pytest.raises(InputError, match="Tariff 1 changes nothing"):
        cleared(small_importer(), tariffs=(TariffChange(INTO_EU, change=-0.5),))


def test_a_preference_diverts_trade_by_the_elasticity_between_origins():
    world = pork_world(TWO_SUPPLIERS, duty=0.1)
    markets = cleared(world, tariffs=(TariffChange(FROM_BRAZIL, change=-1),))
    assert flow(markets, "BR") / flow(markets, "US") == pytest.approx(1.1**8)
    assert flow(markets, "US") < 50


def test_a_baseline_preference_waives_its_share_of_the_duty():
    rows = {"priors/preferences": {("EU27", "BR", "meat"): [0.75]}}
    duty = cleared(pork_world(TWO_SUPPLIERS, rows=rows, duty=0.2)).tariff.sel(importer="EU27")
    assert duty.values[0] == pytest.approx([0, 0.2, 0.05])


def test_a_flow_opens_from_zero_once_it_has_gained_enough():
    world = pork_world([[0, 0, 0], [100, HUGE, 0], [0, HUGE / 2, HUGE]], duty=1.0)

    def after(cut):
        return cleared(world, tariffs=(TariffChange(FROM_BRAZIL, change=-cut),))

    assert flow(after(0.2), "BR") == 0
    # Duty-free, its price index is 0.5: the gain is 1 - 1.15 x 0.5, and the entry size is 0.2.
    gain, markets = 0.425, after(1)
    index = 1 - 0.2 * gain**2 / 2
    assert price(markets) == pytest.approx(2000 * index)
    assert flow(markets, "BR") == pytest.approx(100 * index**-0.5 * 0.2 * 1.15 * gain)
    bill = 2000 * flow(markets, "US") + 1000 * flow(markets, "BR")
    assert bill == pytest.approx(price(markets) * markets.use.sel(purpose="other")[0].item())


@pytest.mark.parametrize(
    ("limit", "amount"),
    [({}, 360), ({"max_outlay": 19 / 0.9}, 190), ({"max_volume": 19 / 0.9 / 0.36}, 190)],
)
def test_an_export_subsidy_is_cut_to_its_limit(limit, amount):
    subsidy = ExportSubsidy(FROM_US, 360, **limit)
    markets = cleared(small_importer(), export_subsidies=(subsidy,))
    assert price(markets) == pytest.approx(1000 - amount)
    outlay = amount / 10 / np.sqrt(1 - amount / 1000)
    assert gains(markets, "US").budget == pytest.approx(-outlay)


def test_intervention_buys_the_surplus_at_its_floor_and_no_more_than_its_limit():
    def after(floor, most=None):
        markets = cleared(
            pork_world(CLOSED), interventions=(Intervention("PORK", ("EU27",), floor, most),)
        )
        return price(markets, "producer_price"), markets.intervention_purchases.sum().item()

    assert after(900) == pytest.approx((1000, 0))
    assert after(1440) == pytest.approx((1440, 126.4 - 100 / 1.2))
    assert after(1440, 112.6 - 100 / 1.1) == pytest.approx((1210, 112.6 - 100 / 1.1))


def test_a_consumer_subsidy_costs_the_budget_more_than_consumers_gain():
    world = small_importer(purpose="food")
    markets = cleared(world, consumer_subsidies=(ConsumerSubsidy(("PORK",), ("FR",), rate=0.02),))
    retail, more = 1000 / 0.45, flow(markets) - 100
    assert price(markets, "consumer_price") == pytest.approx(0.98 * retail)
    assert more == pytest.approx(100 * 0.45 * 0.02, rel=0.03)
    assert gains(markets).budget == pytest.approx(-0.02 * retail * flow(markets) / 1000)
    assert gains(markets).sum() == pytest.approx(-0.5 * 0.02 * retail * more / 1000, rel=0.03)


def test_income_and_tastes_move_food_demand_as_stated():
    world = small_importer(purpose="food")
    assert flow(cleared(world, incomes=(IncomeChange(("FR",), 0.1),))) == pytest.approx(103.5)
    markets = cleared(world, shocks=(Shock("demand", ("PORK",), ("FR",), -0.2),))
    assert flow(markets) == pytest.approx(80)


def test_a_border_adjustment_charges_each_origin_for_its_own_emissions():
    world = pork_world(TWO_SUPPLIERS)
    world["embodied"] = world.region_price.copy(data=[[0, 1.0, 3.0]])
    markets = cleared(world, border_adjustment=BorderAdjustment(INTO_EU, 100))
    assert flow(markets, "US") / flow(markets, "BR") == pytest.approx((1.3 / 1.1) ** 8)
    charged = 0.1 * flow(markets, "US") + 0.3 * flow(markets, "BR")
    assert gains(markets).budget == pytest.approx(charged)


def test_a_market_without_equilibrium_is_named():
    # Stocks do not answer to prices, and nothing is made.
    world = pork_world(CLOSED, purpose="stocks")
    world["farm_slope"] = 0 * world.farm_slope
    with pytest.raises(SolveError, match=r"no equilibrium.*PORK in EU27"):
        cleared(world, shocks=(Shock("yield", ("PORK",), ("FR",), -0.5),))


def test_a_market_that_loses_all_its_buyers_does_not_pass_for_cleared():
    with pytest.raises(SolveError, match="PORK in EU27"):
        cleared(
            pork_world(CLOSED, purpose="food"), shocks=(Shock("demand", ("PORK",), ("FR",), -1),)
        )
