"""Projects 2010 to 2016 with nothing later known, and compares the errors with "no change".

python benchmarks/backcast.py STATISTICS [--full MODEL] [--past MODEL] [--write]
"""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
import xarray as xr

from headland.model import Model
from headland_baseline.farming import regional_stock
from headland_core.accounts.farming import by_member, main_yield
from headland_core.arrays import bare, labels

BASE_YEAR, YEAR = 2010, 2016
PAGE = Path(__file__).parents[1] / "docs" / "baseline.md"
NOT_COUNTED = ["POUF", "HENS"]
"""The history derives these herds from their output."""


def national(snapshot):
    """Areas or herds, and yields, by Member State and activity."""
    stock = by_member(snapshot, regional_stock(snapshot))
    output = by_member(snapshot, bare(snapshot["level"]) * main_yield(snapshot))
    return {"level": stock, "yields": output / stock.where(stock > 0)}


def errors(base, projected, history):
    """Absolute errors as a share of the observed total, over the series observed in both years.
    The error of a yield counts relative to the yield, weighted by the area or herd."""
    animals = [name for name in labels(base.animal) if name not in NOT_COUNTED]
    crops = [name for name in labels(base.activity) if name not in base.animal]
    groups = {
        "Crop yields": ("yields", crops),
        "Cereal yields": ("yields", labels(base.activity[base.activity_group == "cereals"])),
        "Milk yields": ("yields", ["DCOW"]),
        "Areas": ("level", crops),
        "Cereal areas": ("level", labels(base.activity[base.activity_group == "cereals"])),
        "Herds": ("level", animals),
        "Dairy cows": ("level", ["DCOW"]),
        "Suckler cows": ("level", ["SCOW"]),
        "Fattening pigs": ("level", ["PIGF"]),
        "Sows": ("level", ["SOWS"]),
        "Ewes and goats": ("level", ["SHGM"]),
    }
    before, after = national(base), national(projected)
    rows = {}
    for group, (name, activities) in groups.items():
        observed = bare(history[name]).sel(activity=activities)
        cases = {
            "truth": observed.sel(year=YEAR, drop=True),
            "seen": observed.sel(year=BASE_YEAR, drop=True),
            "size": bare(history["level"]).sel(year=YEAR, drop=True),
            "ours": after[name],
            "unchanged": before[name],
        }
        frame = xr.Dataset(cases).to_dataframe().dropna().query("truth > 0 and seen > 0")
        misses = (
            frame[["ours", "unchanged"]].sub(frame.truth, axis=0).abs().div(frame.truth, axis=0)
        )
        ours, unchanged = misses.mul(frame["size"], axis=0).sum() / frame["size"].sum()
        rows[group] = [len(frame), ours, unchanged, ours / unchanged]
        rows[group] += [misses.ours.median() / misses.unchanged.median()]
    columns = ["series", "projection", "no change", "ratio", "ratio of medians"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns)


def as_markdown(table):
    lines = [
        "| | Series | Projection | No change | Ratio | Ratio of the median errors |",
        "|---|---|---|---|---|---|",
    ]
    for name, (count, ours, unchanged, ratio, medians) in table.iterrows():
        lines.append(
            f"| {name} | {count:.0f} | {ours:.1%} | {unchanged:.1%} | {ratio:.2f} | {medians:.2f} |"
        )
    return "\n".join(lines)


def build(statistics, out, *options):
    command = ["build", statistics, "--direct", "--out", out, *options]
    subprocess.run(
        [sys.executable, "-m", "headland", *map(str, command)], check=True, stdout=sys.stderr
    )
    return out


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("statistics", type=Path)
    parser.add_argument("--full", type=Path, help="a model already built from all years")
    parser.add_argument("--past", type=Path, help="a model of 2016 already built from 2010")
    parser.add_argument("--write", action="store_true", help="put the table in docs/baseline.md")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        years = ["--base-year", BASE_YEAR, "--last-year", BASE_YEAR, "--year", YEAR]
        past = Model(given.past or build(given.statistics, Path(scratch) / "past", *years))
        full = Model(given.full or build(given.statistics, Path(scratch) / "full"))
        table = as_markdown(errors(past.cube("database"), past.baseline, full.cube("history")))
    print(table)
    if given.write:
        marked = re.compile(r"(<!-- backcast -->\n).*?(<!-- /backcast -->)", re.DOTALL)
        page = marked.sub(rf"\g<1>{table}\n\g<2>", PAGE.read_text(encoding="utf-8"))
        PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
