"""What the database and the inventory both need to turn activity into gas and back."""

import xarray as xr

from headland_core.arrays import bare
from headland_core.tables import Tables

N2O_PER_NITROGEN = 44 / 28
NH3_PER_NITROGEN = 17 / 14
NO2_PER_NITROGEN = 46 / 14
CO2_PER_CARBON = 44 / 12


def organic_soil_rate(farming: xr.Dataset, tables: Tables) -> xr.DataArray:
    """Tonnes of N2O-N per hectare of drained organic soil, by activity."""
    rate, land = tables.constants("emission"), bare(farming.activity_land)
    arable, grass = (rate[f"organic_soil_{kind}"] * (land == kind) for kind in ("arable", "grass"))
    return (arable + grass) / 1000
