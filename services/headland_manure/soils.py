"""Nutrients that crops take up and leave, and the nitrogen that soils lose."""

from typing import Any

import xarray as xr

from headland_core import linear
from headland_core.accounts.farming import by_region
from headland_core.arrays import along, bare, labels
from headland_core.tables import Tables
from headland_manure.practice import practice


def crop_flows(frame: xr.Dataset, contents: xr.Dataset, tables: Tables) -> dict[str, xr.Dataset]:
    """`uptake` is in the crop as it grows, and `removed` in what leaves the field: the harvest of
    marketed crops, and the fodder that is eaten. Residues follow IPCC equation 11.6."""
    crops, constants = tables["coefficients/crops"], tables.constants("manure")
    above = crops.dry_matter * crops.residue_ratio
    left = above * crops.residue_n * (1 - crops.straw * constants["straw_removed"])
    roots = (crops.dry_matter + above) * crops.root_ratio * crops.root_n
    residue_n = (left + roots) * crops.renewed
    fodders = labels(frame.good[frame.good_kind == "fodder"])
    farmland = bare(frame.activity_land) != ""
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
        flows[f"seed_{nutrient}"] = linear.form(
            frame, per_level=along(crops.seed / 1000 * harvest, "activity")
        )
        flows[f"waste_{nutrient}"] = linear.form(
            frame, per_level=farmland * constants[f"waste_{nutrient.lower()}"] / 1000
        )
        flows[f"mineral_{nutrient}"] = linear.form(
            frame, per_mineral=1.0 * (frame.nutrient == nutrient)
        )
    fixed = along(crops.fixed * (crops.n / 1000 + residue_n), "activity")
    deposition = by_region(frame, along(tables["priors/member_states"].deposition, "member"))
    return flows | {
        "fixed_N": linear.form(frame, per_output=fixed),
        "deposited_N": linear.form(frame, per_level=deposition / 1000 * farmland),
    }


def soil_losses(
    frame: xr.Dataset, flows: dict[str, xr.Dataset], tables: Tables
) -> dict[str, xr.Dataset]:
    """What each kind of nitrogen loses on the field (IPCC equations 11.1, 11.9 and 11.10).
    `soil_N` is the rest, which crops take up or the soil keeps."""
    rate = tables.constants("manure")
    urea = by_region(frame, frame.urea_share)
    injected = practice(frame, tables, "low_emission") * rate["injection_effect"]
    spreading = rate["volatilised_spreading"]
    added = {
        "spreading": flows["recycled_N"],
        "grazing": flows["grazing_N"] + flows["stubble_grazing_N"],
        **{name: flows[f"{name}_N"] for name in ("mineral", "waste", "residue")},
    }
    volatilised: dict[str, Any] = {
        "spreading": spreading - injected * (spreading - rate["nox_field"]),
        "grazing": rate["volatilised_grazing"],
        "mineral": urea * rate["volatilised_urea"] + (1 - urea) * rate["volatilised_mineral"],
        "waste": spreading,
    }
    draining = by_region(frame, along(tables["priors/member_states"].draining, "member"))
    losses: dict[str, xr.Dataset] = {}
    for origin, nitrogen in added.items():
        n2o = rate["n2o_grazing" if origin == "grazing" else "n2o_soil"]
        shares: dict[str, Any] = {
            "n2o": n2o,
            "n2": n2o * rate["n2_per_n2o"],
            "leached": draining * rate["leached"],
        }
        if origin in volatilised:
            shares |= {"nh3": volatilised[origin] - rate["nox_field"], "nox": rate["nox_field"]}
        losses |= {f"{origin}_{loss}_N": nitrogen * share for loss, share in shares.items()}
    kept = linear.stack(added).sum("flow") - linear.stack(losses).sum("flow")
    return losses | {"soil_N": kept}
