"""All emission factors, and the inventory that they give."""

import globalwarmingpotentials
import pandas as pd
import xarray as xr

from headland_core import linear
from headland_core.arrays import along, bare, labels
from headland_core.feeds import feed_contents
from headland_core.tables import Tables
from headland_emissions import methane
from headland_emissions.nitrous_oxide import nitrous_oxide

GWP_SET = "AR5"


def emission_factors(snapshot: xr.Dataset, nutrients: xr.Dataset, tables: Tables) -> xr.Dataset:
    contents = feed_contents(snapshot, tables)
    frame = snapshot.assign_coords(feed=contents.feed)
    flows = {
        "ch4_enteric": methane.enteric(frame, contents, tables),
        "ch4_manure": methane.from_manure(frame, contents, nutrients.system_share, tables),
        **nitrous_oxide(nutrients, tables),
        "nh3": linear.pick(nutrients, "ammonia"),
    }
    potentials = pd.Series(globalwarmingpotentials.data[f"{GWP_SET}GWP100"])
    of_flows = pd.Series({name: potentials.get(name[:3].upper(), 0.0) for name in flows})
    abroad = ~snapshot.country.isin(labels(snapshot.member))
    factors = linear.stack(flows).assign(
        warming_potential=along(of_flows, "flow"),
        gas_potential=along(potentials[labels(snapshot.gas)], "gas"),
        intensity=bare(snapshot.emission_intensity.where(abroad, 0)),
    )
    return factors.assign_attrs(gwp=GWP_SET)


def inventory(factors: xr.Dataset, farms: xr.Dataset, markets: xr.Dataset) -> xr.Dataset:
    emissions = linear.apply(factors, farms)
    per_tonne = xr.dot(factors.intensity, factors.gas_potential, dim="gas")
    return xr.Dataset(
        {
            "emissions": emissions,
            "ghg": xr.dot(emissions, factors.warming_potential, dim="flow"),
            "warming_potential": factors.warming_potential,
            "ghg_abroad": per_tonne * bare(markets.primary_production),
        },
        attrs={"gwp": factors.attrs["gwp"]},
    )
