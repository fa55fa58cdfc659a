"""Nutrients that crops take up and leave, and the nitrogen that soils lose."""

import xarray as xr

from headland_core import linear
from headland_core.accounts.farming import by_region
from headland_core.arrays import along, bare, labels
from headland_core.tables import Tables

_AMMONIA_PER_NITROGEN = 17 / 14


def crop_flows(frame: xr.Dataset, contents: xr.Dataset, tables: Tables) -> dict[str, xr.Dataset]:
    """`uptake` is in the crop as it grows, and `removed` in what leaves the field: the harvest of
    marketed crops, and the fodder that is eaten. Residues follow IPCC equation 11.6."""
    crops, constants = tables["coefficients/crops"], tables.constants("manure")
    above = crops.dry_matter * crops.residue_ratio
    left = above * crops.residue_n * (1 - crops.straw * constants["straw_removed"])
    roots = (crops.dry_matter + above) * crops.root_ratio * crops.root_n
    residue_n = (left + roots) * crops.renewed
    fodders = labels(frame.good[frame.good_kind == "fodder"])
    flows = {}
    for nutrient in labels(frame.nutrient):
        harvest = crops[nutrient.lower()] / 1000
        residue = residue_n * constants.get(f"residue_{nutrient.lower()}_per_n", 1.0)
        eaten = by_region(frame, contents[nutrient]).where(contents.feed.isin(fodders), 0)
        sold = along(harvest.drop(fodders, errors="ignore"), "activity")
        flows[f"residue_{nutrient}"] = linear.form(frame, per_output=along(residue, "activity"))
        flows[f"uptake_{nutrient}"] = linear.form(
            frame, per_output=along(harvest + residue, "activity")
        )
        flows[f"removed_{nutrient}"] = linear.form(frame, per_output=sold, per_feed=eaten)
        flows[f"mineral_{nutrient}"] = linear.form(
            frame, per_mineral=1.0 * (frame.nutrient == nutrient)
        )
    fixed = along(crops.fixed * (crops.n / 1000 + residue_n), "activity")
    deposition = by_region(frame, along(tables["priors/member_states"].deposition, "member"))
    return flows | {
        "fixed_N": linear.form(frame, per_output=fixed),
        "deposited_N": linear.form(
            frame, per_level=deposition / 1000 * (bare(frame.activity_land) != "")
        ),
    }


def soil_losses(
    frame: xr.Dataset, flows: dict[str, xr.Dataset], tables: Tables
) -> dict[str, xr.Dataset]:
    """Volatilisation and leaching as in IPCC equations 11.9 and 11.10, and all ammonia."""
    constants = tables.constants("manure")
    volatilised = (
        flows["field_N"] * constants["volatilised_organic"]
        + flows["mineral_N"] * constants["volatilised_mineral"]
    )
    draining = by_region(frame, along(tables["priors/member_states"].draining, "member"))
    added = flows["field_N"] + flows["mineral_N"] + flows["residue_N"]
    in_air = volatilised + flows["storage_volatilised_N"]
    return {
        "soil_volatilised_N": volatilised,
        "soil_leached_N": added * draining * constants["leached"],
        "ammonia": in_air * constants["ammonia_share"] * _AMMONIA_PER_NITROGEN,
    }
