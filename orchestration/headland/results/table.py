"""results.csv: the results in long form, baseline beside scenario."""

import pandas as pd
import xarray as xr

from headland.results.environment_rows import environment_rows
from headland.results.farm_rows import farm_rows
from headland.results.market_rows import market_rows
from headland.results.rows import KEY


def results_table(tree: xr.DataTree) -> pd.DataFrame:
    """Rows that are zero in both cases are left out, except totals."""
    cases = {}
    for case in ("baseline", "scenario"):
        rows = pd.concat(
            [*market_rows(tree, case), *farm_rows(tree, case), *environment_rows(tree, case)]
        )
        # Where a farm good is a market product too, both give the same row.
        cases[case] = rows.drop_duplicates(KEY[:3]).set_index(KEY).value
    table = pd.DataFrame(cases).dropna().reset_index()
    kept = (table.baseline != 0) | (table.scenario != 0) | (table["item"] == "TOTAL")
    return table[kept].sort_values(["region", "variable"], kind="stable", ignore_index=True)
