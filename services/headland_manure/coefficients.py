"""All nutrient flows as coefficients."""

import xarray as xr

from headland_core import linear
from headland_core.arrays import labels
from headland_core.feeds import feed_contents
from headland_core.tables import Tables
from headland_manure.excretion import excretion
from headland_manure.policy import Policy
from headland_manure.practice import check_tables, confinement_shares, fate_shares, practice
from headland_manure.soils import crop_flows, soil_losses
from headland_manure.storage import loss_rates, recycling_shares, storage
from headland_manure.trade import outlets

_INPUTS = ("mineral", "waste", "excreted", "seed", "fixed", "deposited")


def nutrient_coefficients(
    snapshot: xr.Dataset, tables: Tables, policy: Policy | None = None
) -> xr.Dataset:
    policy = policy or Policy()
    check_tables(tables)
    contents = feed_contents(snapshot, tables)
    frame = snapshot.assign_coords(feed=contents.feed)
    fates = fate_shares(frame, tables) * (not policy.off)
    systems, rates = confinement_shares(frame, tables, policy.systems), loss_rates(frame, tables)
    flows = excretion(frame, contents, fates, policy, tables) | crop_flows(frame, contents, tables)
    flows |= storage(frame, flows, systems, rates)
    flows |= soil_losses(frame, flows, tables)
    flows |= {f"surplus_{name}": _surplus(flows, name) for name in labels(frame.nutrient)}
    coefficients = linear.stack(flows).assign(
        fate_share=fates,
        system_share=systems,
        recycling_share=recycling_shares(rates),
        manure_limit=practice(frame, tables, "limit") / 1000,
        outlet=outlets(labels(frame.member), tables),
    )
    return coefficients.assign_attrs(manure="off" if policy.off else "on")


def _surplus(flows: dict[str, xr.Dataset], nutrient: str) -> xr.Dataset:
    """Eurostat's gross balance before manure trade. Dung that is burnt is a withdrawal."""
    gained = sum(flows.get(f"{name}_{nutrient}", 0) for name in _INPUTS)
    return gained - flows[f"fuel_{nutrient}"] - flows[f"removed_{nutrient}"]
