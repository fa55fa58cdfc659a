"""Small made-up statistics."""

import pandas as pd

from headland_database.overlay import Statistics

COLUMNS = ["variable", "region", "partner", "item", "year", "value", "rank", "origin"]


def series(region, item, values, first=2008, variable="level", rank=10):
    """None is a gap."""
    return [
        (variable, region, "", item, first + step, float(value), rank, 0)
        for step, value in enumerate(values)
        if value is not None
    ]


def steady(region, variable="level", rank=10, **items):
    """The same figures in each year from 2010 to 2016."""
    return [
        row
        for item, value in items.items()
        for row in series(region, item, [value] * 7, 2010, variable, rank)
    ]


def frame(*rows):
    flat = [row for group in rows for row in group]
    return pd.DataFrame(flat, columns=COLUMNS).astype({"value": float, "year": int, "rank": int})


def statistics(*rows, years=(2014,)):
    return Statistics(frame(*rows), years)
