"""N2O, ammonia and nitrogen oxides, from the nitrogen flows of the manure service."""

import xarray as xr

from headland_core.arrays import labels
from headland_core.gases import N2O_PER_NITROGEN, NH3_PER_NITROGEN, NO2_PER_NITROGEN
from headland_core.linear import DRIVERS
from headland_core.tables import Tables

_MANAGED = ("housing", "storage")
_SOILS = ("spreading", "grazing", "mineral", "waste", "residue")


def nitrogen_gases(nutrients: xr.Dataset, tables: Tables) -> dict[str, xr.Dataset]:
    """Indirect N2O follows IPCC equations 10.27, 10.29, 11.9 and 11.10."""
    rate, known = tables.constants("emission"), labels(nutrients.flow)

    def lost(places: tuple[str, ...], *forms: str) -> xr.Dataset:
        names = [name for p in places for form in forms if (name := f"{p}_{form}_N") in known]
        return nutrients[list(DRIVERS)].reset_coords(drop=True).sel(flow=names).sum("flow")

    def deposited(places: tuple[str, ...]) -> xr.Dataset:
        return lost(places, "nh3", "nox") * rate["n2o_volatilised"]

    def leached(places: tuple[str, ...]) -> xr.Dataset:
        return lost(places, "leached") * rate["n2o_leached"]

    n2o = {
        "n2o_manure_direct": lost(_MANAGED, "n2o"),
        "n2o_manure_indirect": deposited(_MANAGED) + leached(_MANAGED),
        "n2o_mineral": lost(("mineral",), "n2o"),
        "n2o_organic": lost(("spreading", "waste"), "n2o"),
        "n2o_grazing": lost(("grazing",), "n2o"),
        "n2o_residues": lost(("residue",), "n2o"),
        "n2o_deposition": deposited(_SOILS),
        "n2o_leaching": leached(_SOILS),
    }
    return {name: flow * N2O_PER_NITROGEN for name, flow in n2o.items()} | {
        "nh3": lost(_MANAGED + _SOILS, "nh3") * NH3_PER_NITROGEN,
        "nox": lost(_MANAGED + _SOILS, "nox") * NO2_PER_NITROGEN,
    }
