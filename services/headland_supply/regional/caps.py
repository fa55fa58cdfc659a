"""Caps on emissions. A tradable cap is a pool, and any other a constraint in each region."""

import numpy as np
import pandas as pd
import xarray as xr

from headland_core.arrays import along, axis, bare, labels, ratio
from headland_core.programme.template import Expression, Firmness, Template
from headland_supply.policy import Setting
from headland_supply.regional.pools import Pool

REPORTED = ("cap_price", "cap_allowance", "capped_emissions")
_REFERENCE_PRICE = 100.0
"""EUR per t CO2e at a signal of one."""


def adjust(data: xr.Dataset, setting: Setting) -> xr.Dataset:
    caps = setting.policy.emission_caps
    if not caps:
        return data
    names = axis("cap", [f"emission_cap_{number}" for number in range(1, len(caps) + 1)])
    allowed = [pd.Series(cap.allowances, cap.regions).reindex(labels(data.region)) for cap in caps]
    allowance = xr.concat([along(series, "region") for series in allowed], names).T
    sources = xr.concat([bare(data.source.isin(cap.sources)) for cap in caps], names)
    tradable = xr.DataArray([cap.tradable for cap in caps], coords=[names])
    return data.assign(
        cap_covers=1.0 * allowance.notnull() * sources,
        cap_allowance=allowance.fillna(0.0),
        cap_limit=allowance.where(~tradable).fillna(np.inf),
        cap_tradable=1.0 * tradable,
    )


def declare(m: Template) -> None:
    if "cap" not in m.data.dims:
        return
    m.constraint(emission_cap, "cap", unit="1000 t CO2e", firmness=Firmness.POLICY)
    for cap in m.labels("cap"):
        if m.occurs("cap_tradable", cap):
            m.netput(cap, -_covered(m, cap))


def _covered(m: Template, cap: str) -> Expression:
    sources = [source for source in m.labels("source") if m.occurs("cap_covers", cap, source)]
    return sum(-m.cap_covers[cap, source] * m.netputs[source] for source in sources)


def emission_cap(m: Template, cap: str) -> Expression:
    """A region emits no more than its allowance. The shadow price is the cap's price."""
    if m.occurs("cap_tradable", cap) or not m.data.cap_covers.sel(cap=cap).any():
        return None
    return _covered(m, cap) <= m.cap_limit[cap]


def pools(data: xr.Dataset) -> list[Pool]:
    if "cap" not in data.dims:
        return []
    traded = labels(data.cap[data.cap_tradable > 0])
    allowances = {name: data.cap_allowance.sel(cap=name).values for name in traded}
    return [Pool(name, part, part, _REFERENCE_PRICE) for name, part in allowances.items()]


def capped(
    data: xr.Dataset, duals: xr.Dataset, prices: xr.DataArray, emissions: xr.DataArray
) -> xr.Dataset:
    """Allowances are free. `endowment` is what a region's are worth, and `trade` what each variant
    gains by selling those it does not need, both in 1000 EUR. With caps there is also the
    `cap_price`, as the mean over all of a region's emissions."""
    if "cap" not in data.dims:
        nothing = xr.zeros_like(emissions.sum("source"))
        return xr.Dataset({"endowment": nothing.sum("variant"), "trade": nothing})
    own = data.reset_coords(drop=True)
    market = prices.rename(netput="cap").reindex(cap=labels(data.cap), fill_value=0.0)
    covered = xr.dot(emissions, own.cap_covers, dim="source", optimize=True)
    used = covered.sum("variant")
    held = ratio(covered, used) * own.cap_allowance
    bill = ((market + duals.emission_cap) * used).sum("cap")
    return xr.Dataset(
        {
            "endowment": (market * own.cap_allowance).sum("cap"),
            "trade": (market * (held - covered)).sum("cap"),
            "cap_price": ratio(bill, emissions.sum(["variant", "source"])),
            "cap_allowance": own.cap_allowance,
            "capped_emissions": used,
        }
    )
