"""Methane from digestion and from manure, both from the feed actually eaten."""

import xarray as xr

from headland_core import linear
from headland_core.accounts.farming import by_region
from headland_core.arrays import along, bare, look_up
from headland_core.tables import Tables


def enteric(frame: xr.Dataset, contents: xr.Dataset, tables: Tables) -> xr.Dataset:
    """Gross energy times Ym (CAPRI enteric methane, equation 10), or else Tier 1 by the head."""
    species, kind = tables["coefficients/species"], frame.animal_species
    energy = by_region(frame, contents.gross_energy)
    # Milk bypasses the rumen.
    energy = energy.where(energy.feed != "FMIL", 0)
    return linear.form(
        frame,
        per_feed=energy
        * look_up(species.ym, kind)
        / tables.constants("emission")["methane_energy"],
        per_level=look_up(species.enteric, kind) / 1000 * bare(frame.days) / 365,
    )


def from_manure(
    frame: xr.Dataset, contents: xr.Dataset, system_share: xr.DataArray, tables: Tables
) -> xr.Dataset:
    """Volatile solids (IPCC equation 10.24) times B0 and each system's MCF (equation 10.23)."""
    species, systems = tables["coefficients/species"], tables["coefficients/manure_systems"]
    constants, kind = tables.constants("emission"), frame.animal_species
    undigested = by_region(frame, 1 - contents.energy / contents.gross_energy)
    solids = (undigested + look_up(species.urinary_energy, kind)) * (1 - constants["ash"])
    warm = by_region(frame, along(tables["priors/member_states"].warm, "member"))
    mcf = along(systems.mcf_cool, "system") * (1 - warm) + along(systems.mcf_warm, "system") * warm
    potential = look_up(species.b0, kind) * constants["methane_density"]
    return linear.form(
        frame, per_feed=solids * potential * (bare(system_share) * mcf).sum("system")
    )
