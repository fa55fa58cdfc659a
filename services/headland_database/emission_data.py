"""The part of the database that only the inventory needs."""

import pandas as pd
import xarray as xr

from headland_core.tables import Tables
from headland_database.intensities import emission_intensities
from headland_database.overlay import Statistics


def emission_data(
    statistics: Statistics, rows: pd.DataFrame, farming: xr.Dataset, year: int, tables: Tables
) -> xr.Dataset:
    return xr.Dataset({"emission_intensity": emission_intensities(statistics, year, tables)})
