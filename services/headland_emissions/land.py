"""Rice fields, drained organic soils, lime and urea."""

import xarray as xr

from headland_core import linear
from headland_core.accounts.farming import by_region
from headland_core.arrays import bare
from headland_core.gases import CO2_PER_CARBON, N2O_PER_NITROGEN, organic_soil_rate
from headland_core.tables import Tables


def land_sources(frame: xr.Dataset, tables: Tables) -> dict[str, xr.Dataset]:
    """Tier 1, by IPCC equations 5.1, 11.1, 11.12 and 11.13. Lime and organic soils are spread
    evenly over a country's farmland."""
    rate, farmland = tables.constants("emission"), bare(frame.activity_land) != ""
    rice = rate["rice_methane"] * rate["rice_days"] * rate["rice_straw_scaling"] / 1000
    drained = by_region(frame, frame.organic_soil_share) * organic_soil_rate(frame, tables)
    lime = by_region(frame, frame.lime) * farmland
    urea = by_region(frame, frame.urea_share) / rate["urea_nitrogen"] * (frame.nutrient == "N")
    return {
        "ch4_rice": linear.form(frame, per_level=rice * (frame.activity == "PARI")),
        "n2o_organic_soils": linear.form(frame, per_level=drained * N2O_PER_NITROGEN),
        "co2_liming": linear.form(frame, per_level=lime * rate["lime_carbon"] * CO2_PER_CARBON),
        "co2_urea": linear.form(frame, per_mineral=urea * rate["urea_carbon"] * CO2_PER_CARBON),
    }
