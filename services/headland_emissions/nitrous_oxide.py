"""Direct and indirect N2O, from the nitrogen flows of the manure service."""

import xarray as xr

from headland_core.linear import pick
from headland_core.tables import Tables

_N2O_PER_NITROGEN = 44 / 28


def nitrous_oxide(nutrients: xr.Dataset, tables: Tables) -> dict[str, xr.Dataset]:
    """Manure management is CRF 3.B, and soils are 3.D."""
    rate = tables.constants("emission")

    def indirect(place: str) -> xr.Dataset:
        return (
            pick(nutrients, f"{place}_volatilised_N") * rate["n2o_volatilised"]
            + pick(nutrients, f"{place}_leached_N") * rate["n2o_leached"]
        )

    added = (
        pick(nutrients, "mineral_N") + pick(nutrients, "spread_N") + pick(nutrients, "residue_N")
    )
    soils = added * rate["n2o_soil"] + pick(nutrients, "grazed_N") * rate["n2o_pasture"]
    return {
        "n2o_manure": (pick(nutrients, "storage_n2o_N") + indirect("storage")) * _N2O_PER_NITROGEN,
        "n2o_soils": (soils + indirect("soil")) * _N2O_PER_NITROGEN,
    }
