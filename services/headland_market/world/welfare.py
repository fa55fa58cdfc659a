"""Who pays and who gains, by country, in million EUR.

What arises at a trade region's border is shared among its countries: on the importer's side by
their baseline use of the product, and on the exporter's side by their baseline production.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from headland_core.accounts.markets import processing, production
from headland_core.arrays import labels, membership, ratio
from headland_market.path import along_path
from headland_market.world.border import Border
from headland_market.world.countries import Activity, Countries
from headland_market.world.protection import per_tonne

_MILLION = 1000.0
"""1000 t times EUR/t are 1000 EUR."""


@dataclass
class BorderAccount:
    payments: dict[str, np.ndarray]
    """By country and product, as is `bought`."""
    bought: np.ndarray
    tariff: np.ndarray
    """By flow, as are the quota's arrays."""
    quota_volume: np.ndarray
    quota_trade: np.ndarray


def border_account(
    parameters: xr.Dataset, border: Border, index: np.ndarray, levels: np.ndarray, flows: np.ndarray
) -> BorderAccount:
    """Of the duty on the last tonne, the state gets what is charged, and the rest is rent."""
    prices, volume, counted = border.at(index, levels), 0 * flows, 0 * flows
    rent = 0 * flows
    for quota in border.quotas:
        at = quota.product, quota.flows
        total = flows[at].sum()
        volume[at], counted[at] = (
            quota.volume * ratio(flows[at], total, 1 / flows[at].size),
            flows[at],
        )
        saved = prices.duty[at] - per_tonne(border.inside[at], prices.border[at])
        rent[at] = saved * np.minimum(flows[at], volume[at])

    group = membership(parameters.country_trade_region, "r", labels(parameters.exporter)).values
    used = (parameters.use.sum("purpose") + processing(parameters)).values
    buyers, sellers = (
        ratio(size, group @ group.T @ size) for size in (used, production(parameters).values)
    )

    def importers(money: np.ndarray) -> np.ndarray:
        return buyers * (group @ money.sum(axis=1).T) / _MILLION

    def exporters(money: np.ndarray) -> np.ndarray:
        return sellers * (group @ money.sum(axis=2).T) / _MILLION

    abroad, bought = float(parameters.exporter_rent_share), border.bought(levels)
    lost = float(parameters.intervention_loss) * bought * border.price * index
    payments = {
        "tariff_revenue": importers(flows * prices.duty - rent),
        "border_charge": importers(flows * border.charge),
        "quota_rent": (1 - abroad) * importers(rent) + abroad * exporters(rent),
        "export_subsidy": exporters(flows * prices.subsidy),
        "intervention_cost": exporters(lost[:, :, None]),
        "consumer_subsidy": 0 * used,
    }
    tariff = prices.duty / prices.border
    return BorderAccount(payments, sellers * (group @ bought.T), tariff, volume, counted)


def consumer_subsidies(countries: Countries, activity: Activity) -> np.ndarray:
    user = activity.prices[:, len(activity.made) :]
    return activity.demand["food"] * countries.demand.subsidy(user) / _MILLION


def gains(
    countries: Countries,
    activity: Activity,
    payments: dict[str, np.ndarray],
    before: dict[str, np.ndarray],
) -> dict[str, np.ndarray]:
    """The change against the baseline. What the supply models answer for is theirs to add."""
    parameters, demand, prices = countries.parameters, countries.demand, activity.prices
    count, price = len(activity.made), parameters.price.values
    value = np.hstack([price, -parameters.user_price.values]) / _MILLION
    farms = countries.farms.gains(prices) * value
    farms[countries.answered] = 0
    # Programmed farms buy feed at the producer's price level; the mills bear the rest.
    fed = np.zeros(prices.shape)
    base = np.hstack([0 * price, parameters.use.sel(purpose="feed").values])
    fed[countries.answered] = (base + activity.farms)[countries.answered] / 2
    mills = (fed * (prices - 1))[:, count:] * (price / _MILLION + value[:, count:])
    plants = along_path(countries.processing.quantities, prices) * value
    second = countries.biofuels.second_generation * (prices - 1)[:, :count] * value[:, :count]
    other = along_path(
        lambda user: np.sum([*demand.other(user).values()], axis=0), prices[:, count:]
    )
    # Biofuel that a scenario adds replaces fossil fuel, which is cheaper.
    added = countries.biofuels.other_use - parameters.use.sel(purpose="other").values
    other += added * (1 - float(parameters.fossil_fuel_value))
    after = demand.consumer_prices(prices[:, count:])
    more = {name: (payments[name] - before[name]).sum(axis=1) for name in payments}
    outlays = more["export_subsidy"] + more["intervention_cost"] + more["consumer_subsidy"]
    return {
        "consumers": demand.system.equivalent_variation(np.ones_like(after), after) / _MILLION,
        "farmers": farms.sum(axis=1),
        "processors": plants.sum(axis=1) + (mills + second).sum(axis=1),
        "other_users": (other * value[:, count:]).sum(axis=1),
        "quota_holders": more["quota_rent"],
        "budget": more["tariff_revenue"] + more["border_charge"] - outlays,
    }
