"""Coupled and decoupled premiums, their ceilings, and entitlements."""

import numpy as np
import xarray as xr

from headland_core.arrays import axis, bare, labels, ratio
from headland_core.programme.template import Expression, Template
from headland_core.shocks import factor
from headland_supply.policy import Premium, Rule, Setting, ruled
from headland_supply.regional.activities import farmland
from headland_supply.regional.land import FARMLAND
from headland_supply.regional.obligations import obligation, oblige
from headland_supply.regional.pools import Ceiling, Pool

SCHEMES = axis("scheme", ["coupled", "decoupled"])
UNCAPPED = "uncapped"
"""The budget of the premiums that have no ceiling. Each ceiling is a further budget."""


def _rates(base: xr.DataArray, premiums: tuple[Premium, ...]) -> xr.DataArray:
    rules = [Rule(p.regions, p.items, p.rate) for p in premiums if p.rate is not None]
    return ruled(rules, base.region, base.activity).fillna(base)


def adjust(data: xr.Dataset, setting: Setting) -> xr.Dataset:
    policy, region = setting.policy, data.region
    is_crop = bare(data.activity_land) != ""
    coupled = data.coupled_premium * factor(policy.shocks, "coupled_premium", region, data.activity)
    shock = factor(policy.shocks, "decoupled_premium", region, FARMLAND).squeeze("item", True)
    allowances = {UNCAPPED: xr.zeros_like(shock)}
    rates, budgets = [], []
    for base, premiums in (
        (bare(coupled), policy.coupled_premiums),
        (bare(data.area_payment) * shock * is_crop, policy.decoupled_premiums),
    ):
        rules = []
        for premium in premiums:
            if premium.ceiling is not None:
                part = 1000 * premium.ceiling / len(premium.regions)
                name = f"premium_ceiling_{len(allowances)}"
                allowances[name] = part * bare(region.isin(premium.regions))
            place = 0 if premium.ceiling is None else len(allowances) - 1
            rules.append(Rule(premium.regions, premium.items, place))
        rates.append(_rates(base, premiums))
        budgets.append(ruled(rules, region, data.activity).fillna(0))
    names = axis("budget", allowances)
    in_budget = xr.concat(budgets, SCHEMES) == xr.DataArray(range(len(names)), coords=[names])
    claim = (xr.concat(rates, SCHEMES) * in_budget).transpose("region", "activity", ...)

    per_hectare = claim.sel(scheme="decoupled", drop=True).max("activity")
    farmed = bare(data.land_base).sum("land_type")
    entitled = (ruled(policy.entitlements, region) * farmed).where(per_hectare.sum("budget") > 0)
    return data.assign(obligation("entitlements", entitled)).assign(
        claim=claim,
        total_claim=claim.sum("scheme"),
        claim_per_hectare=per_hectare,
        allowance=xr.concat(list(allowances.values()), names).T,
        overshoot_scale=farmed.where(np.isfinite(entitled), 0).expand_dims(
            entitlement=axis("entitlement", ["area"]), axis=1
        ),
    )


def declare(m: Template) -> None:
    m.variable("overshoot")
    oblige(m, entitlements, unit="1000 ha")
    for budget in m.labels("budget"):
        if budget == UNCAPPED:
            m.cost(-claimed(m, budget))
        else:
            m.netput(budget, claimed(m, budget))


def claimed(m: Template, budget: str) -> Expression:
    """The premiums claimed, less those on land without an entitlement (LINEAR_)."""
    paid = [name for name in m.labels("activity") if m.occurs("total_claim", name, budget)]
    claims = m.sum("level", lambda activity: m.total_claim[activity, budget], activity=paid)
    return claims - m.claim_per_hectare[budget] * m.sum("overshoot")


def entitlements(m: Template) -> Expression:
    """Farmland has an entitlement or overshoots. The shadow price is an entitlement's value."""
    return farmland(m) <= m.entitlements_value + m.sum("overshoot") + m.entitlements_waiver


def pools(data: xr.Dataset) -> list[Pool]:
    ceilings = {name: data.allowance.sel(budget=name).values for name in labels(data.budget)}
    return [Ceiling(name, part, part) for name, part in ceilings.items() if name != UNCAPPED]


def paid(data: xr.Dataset, values: xr.Dataset, prices: xr.DataArray) -> xr.DataArray:
    """EUR per unit of level, by activity and scheme, after all cuts."""
    uncut = prices.rename(netput="budget").reindex(budget=labels(data.budget), fill_value=1.0)
    area = values["level"].where(bare(data.activity_land) != "", 0).sum("activity")
    unpaid = ratio(values.overshoot.sum("entitlement"), area) * (data.scheme == "decoupled")
    return bare(xr.dot(data.claim, uncut, dim="budget") * (1 - unpaid))
