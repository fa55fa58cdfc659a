"""Damped trends of many series at once."""

import numpy as np
import xarray as xr

from headland_core.arrays import ratio

_FEWEST_YEARS = 5
_STEEPEST = 0.04
_RANGE = (0.25, 4.0)


def trend_factor(
    series: xr.DataArray, base_year: int, year: int, window: int, damping: float
) -> xr.DataArray:
    """The series in `year` as a multiple of the base year; NaN where its history is too short.

    The projection starts from the mean of the last three known years, or of the years around
    `year` if that is known. It goes on with the log-linear slope of the last `window` years,
    weighted by its fit and shrinking each year by `damping`.
    """
    series = series.where(series > 0)
    base = series.sel(year=base_year, drop=True)
    series = series.where(series.year <= year + 1)
    known = series.year.where(series.notnull())
    last = known.max("year")
    recent = series.where(series.year > last - 3)
    start, start_year = recent.mean("year"), known.where(recent.notnull()).mean("year")

    time = known.where(series.year > last - window)
    logs = xr.DataArray(np.log(series)).where(time.notnull())
    time, logs = time - time.mean("year"), logs - logs.mean("year")
    moment, spread = (time * logs).sum("year"), (time**2).sum("year")
    fit = ratio(moment**2, spread * (logs**2).sum("year"))
    slope = (ratio(moment, spread) * fit).clip(-_STEEPEST, _STEEPEST)
    ahead = (year - start_year).clip(min=0)
    years = damping * (1 - damping**ahead) / (1 - damping) if damping < 1 else ahead
    factor = (start * np.exp(slope * years) / base).clip(*_RANGE)
    return factor.where(time.count("year") >= _FEWEST_YEARS)
