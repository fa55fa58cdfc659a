"""Variable costs: input prices, taxes on inputs, and a cut in pesticides."""

import numpy as np
import xarray as xr

from headland_core.arrays import bare, labels, membership, ratio
from headland_core.programme.template import Template
from headland_core.shocks import factor
from headland_core.tables import Tables
from headland_supply.policy import Policy, Setting, ruled
from headland_supply.regional.variants import by_variant


def main_revenue(data: xr.Dataset) -> xr.DataArray:
    """EUR per unit of level from the main output, in the baseline."""
    main = membership(data.activity_output, "good", labels(data.good))
    return bare(data.base_yield) * xr.dot(bare(data.base_price), main, dim="good")


def calibrate(data: xr.Dataset, tables: Tables) -> xr.Dataset:
    spent = bare(data.base_cost.sel(input="pesticides"))
    return xr.Dataset(
        {
            "pesticide_share": ratio(spent, main_revenue(data)),
            "pesticide_curvature": tables.constants("supply")["pesticide_curvature"],
        }
    )


def _pesticides(data: xr.Dataset, policy: Policy) -> tuple[xr.DataArray, xr.DataArray]:
    """The cut and the yield loss by variant. Organic crops are spared both.

    Farmers spray until the last euro saves a euro of crop, so a small cut loses what it saves,
    and a deep one loses more.
    """
    cut = ruled(policy.pesticide_cut, data.region, data.activity).fillna(0.0)
    stated = ruled(policy.pesticide_yield_loss, data.region, data.activity)
    implied = bare(data.pesticide_share) * (cut + data.pesticide_curvature * cut**2)
    loss = stated.where(np.isfinite(stated), implied.clip(max=1))
    sprayed = bare(data.variant_kind) != "organic"
    return by_variant(data, cut) * sprayed, by_variant(data, loss) * sprayed


def adjust(data: xr.Dataset, setting: Setting) -> xr.Dataset:
    policy, region = setting.policy, data.region
    cut, loss = _pesticides(data, policy)
    use = xr.where(data.input == "pesticides", data.pesticides_factor * (1 - cut), data.cost_factor)
    shocked = bare(data.base_cost) * factor(policy.shocks, "cost", region, data.activity)
    price = factor(policy.shocks, "input_price", region, data.input)
    cost = by_variant(data, shocked * price) * bare(use)
    tax = (cost * ruled(policy.input_taxes, region, data.input).fillna(0.0)).sum("input")
    mineral_price = (
        data.mineral_price
        * factor(policy.shocks, "fertiliser_price", region, data.nutrient)
        * factor(policy.shocks, "input_price", region, data.nutrient)
    )
    return data.assign(
        yield_loss=loss,
        input_cost=cost,
        variable_cost=cost.sum("input"),
        input_tax=tax,
        mineral_price=mineral_price,
        mineral_tax=mineral_price * ruled(policy.input_taxes, region, data.nutrient).fillna(0.0),
    )


def declare(m: Template) -> None:
    m.cost(m.sum("variant_level", lambda variant: m.variable_cost[variant] + m.input_tax[variant]))
