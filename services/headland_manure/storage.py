"""What housing and storage lose, and what reaches the field."""

import xarray as xr

from headland_core import linear
from headland_core.arrays import along, bare, grid, labels
from headland_core.errors import InputError
from headland_core.tables import Tables
from headland_manure.practice import practice


def loss_rates(frame: xr.Dataset, tables: Tables) -> xr.Dataset:
    """Each loss per nitrogen excreted into a system (IPCC equations 10.25, 10.26 and 10.28)."""
    constants = tables.constants("manure")
    table = tables["coefficients/manure_systems"].drop("pasture")
    system = {column: along(table[column], "system") for column in table}
    by_species = grid(tables["coefficients/manure_volatilisation"], "species", "system")
    volatilised = bare(by_species.sel(species=bare(frame.animal_species)))
    covered = system["liquid"] * practice(frame, tables, "low_emission")
    housing = volatilised * system["housing"]
    store = (volatilised - housing) * (1 - covered * constants["cover_effect"])
    nox = constants["nox_stored"]
    return xr.Dataset(
        {
            "housing_nh3_N": housing * (1 - nox),
            "housing_nox_N": housing * nox,
            "storage_nh3_N": store * (1 - nox),
            "storage_nox_N": store * nox,
            "storage_n2o_N": system["n2o"],
            "storage_n2_N": system["n2o"] * constants["n2_per_n2o"],
            "storage_leached_N": system["leached"],
        }
    )


def recycling_shares(rates: xr.Dataset) -> xr.DataArray:
    """MAgPIE's recycling share for nitrogen. All phosphorus and potassium is recycled."""
    share = 1 - rates.to_dataarray("loss").sum("loss")
    if (share < 0).any():
        system = share.min(["region", "animal"]).idxmin().item()
        raise InputError(f"The manure system {system} would lose more nitrogen than it gets.")
    return share


def storage(
    frame: xr.Dataset, flows: dict[str, xr.Dataset], share: xr.DataArray, rates: xr.Dataset
) -> dict[str, xr.Dataset]:
    """`recycled` is spread, and `field` adds what grazing animals drop."""
    losses = {
        str(name): linear.by_animal(flows["confinement_N"], (share * rate).sum("system"))
        for name, rate in rates.items()
    }
    onward: dict[str, xr.Dataset] = {}
    for nutrient in labels(frame.nutrient):
        recycled = flows[f"confinement_{nutrient}"] - sum(losses.values()) * (nutrient == "N")
        dropped = flows[f"grazing_{nutrient}"] + flows[f"stubble_grazing_{nutrient}"]
        onward |= {f"recycled_{nutrient}": recycled, f"field_{nutrient}": recycled + dropped}
    return losses | onward
