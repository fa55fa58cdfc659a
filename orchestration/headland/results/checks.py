"""Recomputes the balances of a run from its stored results."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from headland.results import balances, environment_balances, farm_balances, market_balances
from headland.results.rows import KEY
from headland.results.stored import Run
from headland.results.table import results_table
from headland_core.errors import listing

TOLERANCE = 1e-6
_TOPICS = farm_balances.TOPICS | environment_balances.TOPICS | market_balances.TOPICS


@dataclass(frozen=True)
class Finding:
    topic: str
    what: str
    gap: float
    """The largest relative gap."""
    where: str
    holds: bool

    def __str__(self) -> str:
        size = f" is off by {self.gap:.2g}" if np.isfinite(self.gap) else " fails"
        return f"{self.topic}: '{self.what}'{size} at {self.where}."


def check_run(run: Run) -> list[Finding]:
    """All balances, and the checksums of the run's files."""
    changed = run.changed_files()
    files = Finding(
        "files", "match their checksums", np.inf if changed else 0, listing(changed, 3), not changed
    )
    try:
        return [*check_results(run.read_tree(), run.read_table(), run.info), files]
    except Exception as error:
        if not changed:
            raise
        return [
            Finding("files", "can be read", np.inf, f"{type(error).__name__} {error}", False),
            files,
        ]


def check_results(tree: xr.DataTree, table: pd.DataFrame, info: dict[str, Any]) -> list[Finding]:
    return [*check_balances(tree, info), _table_matches(tree, table)]


def check_balances(tree: xr.DataTree, info: dict[str, Any]) -> list[Finding]:
    """The worse of the baseline and the scenario, for each balance."""
    loop = 10 * info["scenario"]["solver"]["tolerance"]
    worst: dict[tuple[str, str], Finding] = {}
    for case in ("baseline", "scenario"):
        parts = balances.Case(
            *(tree[case][n].to_dataset() for n in ("farms", "markets", "nutrients", "inventory"))
        )
        for topic, rule in _TOPICS.items():
            for balance in rule(parts):
                finding = _judge(topic, balance, case, loop if balance.iterated else TOLERANCE)
                known = worst.setdefault((topic, balance.what), finding)
                worst[topic, balance.what] = max(known, finding, key=lambda found: found.gap)
    return list(worst.values())


def _judge(topic: str, balance: balances.Balance, case: str, tolerance: float) -> Finding:
    left, right = (side.reset_coords(drop=True) for side in (balance.left, balance.right))
    size = np.maximum(abs(left), abs(right))
    excess = (left - right).clip(min=0) if balance.at_most else abs(left - right)
    gaps = (excess / (size + 1e-6 * float(size.max()) + 1e-12)).fillna(np.inf).to_series()
    label = gaps.idxmax()
    where = " ".join(label) if isinstance(label, tuple) else label
    return Finding(
        topic, balance.what, gaps.max(), f"{where} ({case})", bool(gaps.max() <= tolerance)
    )


def _table_matches(tree: xr.DataTree, table: pd.DataFrame) -> Finding:
    """A later release may add variables; the stored ones must be whole and right."""
    fresh = results_table(tree)
    both = table.merge(fresh[fresh.variable.isin(table.variable)], on=KEY, how="outer").set_index(
        KEY[:3]
    )
    stored, recomputed = (
        both[[f"baseline_{s}", f"scenario_{s}"]].fillna(0).to_numpy(float) for s in "xy"
    )
    gaps = (np.abs(stored - recomputed) / (np.abs(recomputed) + 1e-3)).max(axis=1)
    where = " ".join(both.index[gaps.argmax()])
    return Finding(
        "table", "results.csv equals results.zarr", gaps.max(), where, bool(gaps.max() <= TOLERANCE)
    )
