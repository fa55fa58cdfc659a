"""Activities: what their variants give, as priced net outputs."""

import xarray as xr

from headland_core.accounts.farming import by_region, main_yield
from headland_core.arrays import bare, labels, membership
from headland_core.inputs import input_costs
from headland_core.programme.template import Expression, Template
from headland_core.shocks import factor
from headland_supply.policy import Setting
from headland_supply.regional.variants import by_variant


def describe(snapshot: xr.Dataset) -> xr.Dataset:
    """The parameters that come straight from the baseline."""
    described = xr.Dataset(
        {
            "level_base": snapshot.level,
            "base_output": snapshot.output,
            "base_yield": main_yield(snapshot),
            "days": snapshot.days,
            "base_cost": input_costs(snapshot),
            "coupled_premium": snapshot.coupled_premium,
            "area_payment": snapshot.area_payment,
            "base_price": by_region(snapshot, snapshot.farm_price),
        }
    )
    return described.assign_attrs(snapshot.attrs)


def baseline_yield(data: xr.Dataset) -> xr.DataArray:
    """Each variant's main output per unit of level."""
    return by_variant(data, data.base_yield) * bare(data.yield_factor)


def baseline_output(data: xr.Dataset, good: str) -> xr.DataArray:
    """Each region's net output of a good."""
    per_level = bare(data.base_output.sel(good=good))
    return xr.dot(bare(data.level_base), per_level, dim="activity")


def adjust(data: xr.Dataset, setting: Setting) -> xr.Dataset:
    """Straw grows with the main output. Other outputs and young animals go by the head."""
    shock = by_variant(data, factor(setting.policy.shocks, "yield", data.region, data.activity))
    change = shock * bare(data.yield_factor * (1 - data.yield_loss))
    main = membership(data.activity_output, "good", labels(data.good))
    grows_with_it = by_variant(data, main + (data.good == "STRA"))
    return data.assign(
        output=by_variant(data, data.base_output) * (1 + (change - 1) * grows_with_it),
        main_yield=by_variant(data, data.base_yield) * change,
    )


def declare(m: Template) -> None:
    fodders = m.labels("good", good_kind="fodder")
    for good in m.labels("good"):
        if good not in fodders:
            m.netput(good, produced(m, good))


def produced(m: Template, good: str) -> Expression:
    """Net output of a good (SUPBAL_, INPANI_)."""
    makers = [name for name in m.labels("variant") if m.occurs("output", name, good)]
    return m.sum("variant_level", lambda variant: m.output[variant, good], variant=makers)


def farmland(m: Template) -> Expression:
    """The area of all crops, grass and fallow."""
    animals = m.labels("animal")
    crops = [name for name in m.labels("activity") if name not in animals]
    return m.sum("level", activity=crops)
