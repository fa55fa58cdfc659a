"""Trends, outliers, breaks and gap fillers of many time series at once.

A frame has a row for each series, a column for each of a run of years, and NaN in the gaps.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from headland_core.arrays import ratio

Constants = Mapping[str, float]


def neighbours(values: np.ndarray, reach: int) -> tuple[np.ndarray, np.ndarray]:
    """The last figure before each year and the first after it, within `reach` years."""
    before, after = np.full_like(values, np.nan), np.full_like(values, np.nan)
    for step in range(min(reach, values.shape[1] - 1), 0, -1):
        earlier, later = values[:, :-step], values[:, step:]
        before[:, step:] = np.where(np.isnan(earlier), before[:, step:], earlier)
        after[:, :-step] = np.where(np.isnan(later), after[:, :-step], later)
    return before, after


def interpolated(series: pd.DataFrame) -> pd.DataFrame:
    """Straight lines through the gaps, and the nearest figure beyond the ends."""
    values, width = series.to_numpy(dtype=float), series.shape[1]
    time = np.broadcast_to(np.arange(width), values.shape)
    left = np.maximum.accumulate(np.where(np.isnan(values), -1, time), axis=1)
    right = np.minimum.accumulate(np.where(np.isnan(values), width, time)[:, ::-1], axis=1)[:, ::-1]
    left, right = np.where(left < 0, right, left), np.where(right == width, left, right)
    first, last = (np.take_along_axis(values, end.clip(0, width - 1), 1) for end in (left, right))
    line = first + (last - first) * ratio(time - left, right - left)
    return pd.DataFrame(line, series.index, series.columns)


def _logs(series: pd.DataFrame, constants: Constants) -> tuple[np.ndarray, np.ndarray]:
    """Logarithms, and the change that is unusual for each series."""
    logs = np.log(series.to_numpy(dtype=float).clip(0) + constants["negligible"])
    change = np.ma.masked_invalid(np.abs(logs - neighbours(logs, 3)[0]))
    usual = np.ma.median(change, axis=1).filled(np.inf)
    return logs, constants["unusual_changes"] * usual[:, None]


def outliers(
    series: pd.DataFrame, constants: Constants, witness: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Figures far above, or far below, both of their neighbours. At either end of a series, the
    figure of a second source, the `witness`, stands in for the missing neighbour."""
    logs, unusual = _logs(series, constants)
    before, after = neighbours(logs, 3)
    if witness is not None:
        other = np.log(witness.to_numpy(dtype=float) + constants["negligible"])
        alone = np.isnan(before) & np.isnan(after)
        before, after = (np.where(np.isnan(side) & ~alone, other, side) for side in (before, after))
    up, down = np.minimum(logs - before, logs - after), np.minimum(before - logs, after - logs)
    far = np.maximum(unusual, np.log(constants["outlier_factor"]))
    return pd.DataFrame(np.maximum(up, down) > far, series.index, series.columns)


def breaks(series: pd.DataFrame, constants: Constants) -> pd.DataFrame:
    """The first year after each unusual step that lasts."""
    logs, unusual = _logs(series, constants)
    before, after = neighbours(logs, 3)
    earlier = np.where(np.isnan(logs), np.nan, before)
    step, wider = logs - before, after - neighbours(earlier, 3)[0]
    far = np.maximum(unusual, np.log(constants["break_factor"]))
    found = (np.abs(step) > far) & (wider * np.sign(step) > far)
    return pd.DataFrame(found, series.index, series.columns)


@dataclass
class Trend:
    line: np.ndarray
    fit: np.ndarray
    """R squared, adjusted for the two parameters."""
    error: np.ndarray


def trend(series: pd.DataFrame) -> Trend:
    """A straight line through each series; a flat one through fewer than four figures."""
    values = series.to_numpy(dtype=float)
    known = ~np.isnan(values)
    count = known.sum(axis=1, keepdims=True)

    def total(terms: np.ndarray) -> np.ndarray:
        return np.where(known, terms, 0.0).sum(axis=1, keepdims=True)

    time = np.broadcast_to(np.arange(values.shape[1], dtype=float), values.shape)
    time, mean = time - ratio(total(time), count), ratio(total(values), count)
    line = mean + time * ratio(total(time * values), total(time**2)) * (count >= 4)
    unexplained = total((values - line) ** 2) / (count - 2).clip(1)
    variance = total((values - mean) ** 2) / (count - 1).clip(1)
    fit = (1 - ratio(unexplained, variance, 1.0)).clip(0, 1)
    return Trend(line.clip(0), fit, np.sqrt(unexplained))


def hodrick_prescott(values: np.ndarray, smoothing: float) -> np.ndarray:
    identity = np.eye(values.shape[1])
    bends = np.diff(identity, 2, axis=0)
    return values @ np.linalg.inv(identity + smoothing * bends.T @ bends)


def completed(
    series: pd.DataFrame, broken: pd.DataFrame, year: int, constants: Constants
) -> tuple[pd.DataFrame, Trend]:
    """The series with supports in its gaps, and its trend around `year`.

    A support is the Hodrick-Prescott filter times R squared, plus the nearest figures times the
    rest (methodology, annex 3, steps 1 to 3). The trend does not reach across a break.
    """
    regime = broken.to_numpy().cumsum(axis=1)
    same = regime == regime[:, [series.columns.get_loc(year)]]
    near = np.abs(series.columns.to_numpy() - year) <= constants["trend_reach"]
    usable = series.where(same & near)
    fitted, nearest = trend(usable), interpolated(series).to_numpy()
    # In the gaps the trend is shifted to meet the figures on either side.
    offset = interpolated(usable - fitted.line).fillna(0.0).to_numpy()
    smooth = hodrick_prescott(fitted.line + offset, constants["smoothing"]).clip(0)
    weight = fitted.fit * same
    support = weight * smooth + (1 - weight) * nearest
    return series.where(series.notna(), support), fitted
