"""Hides a tenth of the regional observations, and compares our estimates with interpolation.

python benchmarks/hidden_regions.py STATISTICS [--seed 1]
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from headland_core.tables import Tables
from headland_database import crops, food_balances, packaged, regions
from headland_database.collect import collect
from headland_database.consolidate import statistics_of
from headland_database.farming import national_farming
from headland_database.observations import observations
from headland_database.regional_yields import regional_yields
from headland_database.scope import Scope

BASE_YEARS = (2006, 2010, 2014)
KEY = ["variable", "region", "item", "year"]
TOPICS = {"level": "Crop areas", "herd": "Herds", "production": "Harvests"}


def hidden_cells(observed, seed):
    """Blocks of three to five years, of whole series, until a tenth of the figures is hidden."""
    regional = observed[(observed.region.str.len() > 2) & observed.variable.isin(TOPICS)]
    cells = regional.loc[regional.year >= 2000, KEY].drop_duplicates().sort_values(KEY)
    known, hidden = set(cells.itertuples(index=False, name=None)), set()
    random = np.random.default_rng(seed)
    for *series, start in cells.iloc[random.permutation(len(cells))].itertuples(index=False):
        if len(hidden) >= len(known) / 10:
            break
        hidden |= known & {(*series, start + step) for step in range(random.integers(3, 6))}
    return pd.MultiIndex.from_tuples(sorted(hidden), names=KEY)


def estimates(statistics, members, balances, tables):
    balance = food_balances.of_year(balances, statistics.year).production.to_pandas()
    national = national_farming(
        statistics, crops.balance_production(balance, members, tables), tables
    )
    codes, _ = regions.supply_regions(statistics, members, tables)
    stocks = regions.regional_stocks(statistics, national.stocks, codes, tables).value
    yields = regional_yields(statistics, national.crop_yields, stocks, tables).value
    area = stocks[yields.columns]
    herds = stocks[tables["coefficients/animals"].index.drop(["POUF", "HENS"])]
    return {"level": area.stack(), "herd": herds.stack(), "production": (area * yields).stack()}


def compare(observed, seed=1, years=BASE_YEARS):
    """By topic: how many hidden figures were estimated, and the errors of both methods, as a
    share of the hidden total and for the median figure."""
    tables, hidden = Tables(), hidden_cells(observed, seed)
    # A figure is hidden in every source that repeats it.
    gone = pd.MultiIndex.from_frame(observed[KEY]).isin(hidden)
    truth = observed[gone].sort_values("rank").drop_duplicates(KEY).set_index(KEY).value
    balances = food_balances.in_products(packaged.food_balances(tables), tables)
    scope = Scope.of(years[0], 0, 0, [], tables)
    statistics, pieces = statistics_of(observed[~gone], scope, tables), []
    for year in years:
        statistics.base_years = [year]
        for variable, ours in estimates(statistics, list(scope.members), balances, tables).items():
            true = truth.xs((variable, year), level=["variable", "year"])
            series = statistics.series(variable).reindex(true.index)
            line = series.T.interpolate(limit_direction="both").loc[year]
            found = pd.DataFrame({"true": true, "Headland": ours, "Interpolation": line})
            pieces.append(found.dropna().query("true > 0").assign(topic=TOPICS[variable]))
    found = pd.concat(pieces).set_index("topic")
    error = found.drop(columns="true").sub(found.true, axis=0).abs()
    return pd.concat(
        {
            "figures": found.groupby("topic").size().to_frame(""),
            "total": error.groupby("topic").sum().div(found.true.groupby("topic").sum(), axis=0),
            "median": error.div(found.true, axis=0).groupby("topic").median(),
        },
        axis=1,
    )


def observations_in(paths):
    tables = Tables()
    return observations(collect(paths, range(0), tables)[0], tables)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("statistics", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    print(compare(observations_in([arguments.statistics]), arguments.seed).round(3))


if __name__ == "__main__":
    main()
