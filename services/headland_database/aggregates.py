"""Totals such as all cereals or all cattle, and their place in the least squares."""

import numpy as np
import pandas as pd

from headland_core.schemas.snapshot import ESTIMATED
from headland_core.tables import Tables
from headland_database.series import Constants
from headland_database.supports import Supports


def totals(stage: str, tables: Tables) -> dict[str, list[str]]:
    """The parts of each total of a stage: land, crops or herds. A total follows its parts."""
    parts = tables["codes/aggregates"].xs(stage).parts
    return {total: text.split() for total, text in parts.items()}


def items(sums: dict[str, list[str]]) -> list[str]:
    return list(dict.fromkeys(name for total, parts in sums.items() for name in (*parts, total)))


def _of_cells(supports: Supports, yearly: pd.Series) -> np.ndarray:
    return yearly.reindex(supports.cells.index.droplevel("item")).to_numpy()


def follow_parts(supports: Supports, sums: dict[str, list[str]], constants: Constants) -> None:
    """A total that no source gives, or gives as zero, is whatever its parts add up to."""
    for total, parts in sums.items():
        value = _of_cells(supports, supports.yearly()[parts].sum(axis=1))
        unknown = supports.among([total]) & ~(supports.cells.value > 0).to_numpy()
        error = constants["free_error"] * (value + constants["negligible"])
        supports.put(unknown, value, error, ESTIMATED, "the sum of its parts")


def take_the_rest(
    supports: Supports, rest: str, total: str, parts: list[str], constants: Constants
) -> None:
    """Where no source gives `rest`, it is what the other parts leave of the total."""
    yearly = supports.yearly()
    whole = _of_cells(supports, yearly[total])
    value = (whole - _of_cells(supports, yearly[parts].drop(columns=rest).sum(axis=1))).clip(0)
    unknown = supports.among([rest]) & supports.cells.value.isna().to_numpy()
    error = constants["rest_error"] * (whole + constants["negligible"])
    supports.put(unknown, value, error, ESTIMATED, f"what the other parts leave of {total}")
