"""The milk quota, and the sugar quota with its risk term."""

import numpy as np
import xarray as xr

from headland_core.arrays import axis, bare, ratio
from headland_core.programme.template import Expression, Template
from headland_core.tables import Tables
from headland_supply.policy import Setting, of_item, ruled
from headland_supply.regional.activities import baseline_output, produced
from headland_supply.regional.obligations import obligation, oblige
from headland_supply.regional.variants import country_prior

_TIERS = axis("tier", ["at_risk", "surely"])


def calibrate(data: xr.Dataset, tables: Tables) -> xr.Dataset:
    """The quotas of the baseline's own year, as shares of its output, with their rents."""
    constants, year = tables.constants("supply"), data.attrs["year"]
    milk, sugar = (
        country_prior(data, tables, name).where(year <= constants[f"{name}_last_year"])
        for name in ("milk_quota", "sugar_quota")
    )
    milk, sugar = milk.clip(min=1).fillna(np.inf), sugar.fillna(np.inf)
    price = bare(data.base_price)
    gap = constants["beet_price_gap"] * price.sel(good="SUGB", drop=True)
    spread, beet = constants["beet_yield_spread"], baseline_output(data, "SUGB")
    quota = sugar.where(np.isfinite(sugar), 0) * beet
    beyond = (beet - (1 - spread) * quota).clip(min=0).where(np.isfinite(sugar), 0)
    at_risk = beyond.clip(max=2 * spread * quota)
    rent = country_prior(data, tables, "milk_rent") * price.sel(good="COMI", drop=True)
    return xr.Dataset(
        {
            "milk_quota_share": milk,
            "milk_quota_dual": rent * (milk == 1) * (baseline_output(data, "COMI") > 0),
            "sugar_quota_share": sugar,
            "sugar_quota_dual": gap * ratio(at_risk, 2 * spread * quota, 1.0) * (beyond > 0),
            "excess_beet_base": xr.concat([at_risk, beyond - at_risk], _TIERS).T,
            "beet_price_gap": gap,
            "beet_yield_spread": spread,
        }
    )


def adjust(data: xr.Dataset, setting: Setting) -> xr.Dataset:
    milk, sugar = (
        ruled(of_item(setting.policy.quotas, good), data.region).fillna(bare(data[share]))
        * baseline_output(data, good).where(lambda output: output > 0)
        for good, share in (("COMI", "milk_quota_share"), ("SUGB", "sugar_quota_share"))
    )
    data = data.assign(obligation("milk_quota", milk) | obligation("sugar_quota", sugar))
    band = bare(2 * data.beet_yield_spread * data.sugar_quota_value)
    beet = baseline_output(data, "SUGB").where(np.isfinite(sugar), 0)
    return data.assign(
        excess_beet_scale=xr.concat([band, beet], _TIERS).T,
        beet_risk_slope=ratio(bare(data.beet_price_gap), band),
    )


def declare(m: Template) -> None:
    m.variable("excess_beet")
    oblige(m, milk_quota, unit="1000 t")
    oblige(m, sugar_quota, unit="1000 t")
    m.cost(beet_discount(m, *(m.sum("excess_beet", tier=tier) for tier in _TIERS)))


def beet_discount(m: Template | xr.Dataset, at_risk: Expression, surely: Expression) -> Expression:
    """The expected loss on beet beyond the quota.

    The harvest is evenly spread over a band around its mean. As the planned harvest crosses that
    band, the chance that a further tonne sells at the discount rises from zero to one.
    """
    return m.beet_risk_slope / 2 * at_risk**2 + m.beet_price_gap * surely


def milk_quota(m: Template) -> Expression:
    """Cow milk stays within the quota. The shadow price is the quota rent."""
    return produced(m, "COMI") <= m.milk_quota_value + m.milk_quota_waiver


def sugar_quota(m: Template) -> Expression:
    """Beet is safely within the quota, at risk of exceeding it, or surely beyond it."""
    safe = (1 - m.beet_yield_spread) * m.sugar_quota_value
    return produced(m, "SUGB") <= safe + m.sum("excess_beet") + m.sugar_quota_waiver
