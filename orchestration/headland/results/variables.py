"""What the variables of results.csv are called and mean, from the table codes/variables."""

import fnmatch
from collections.abc import Iterable

import pandas as pd

from headland_core.tables import shipped


def describe(variables: Iterable[str]) -> pd.DataFrame:
    """The table's row for each variable, in the table's order.

    A key with `*` stands for a family, and lends its members' names the part that differs. A
    variable that the table lacks comes last, under its own code and the topic `other`.
    """
    known = shipped("codes/variables").frame
    left, rows = dict.fromkeys(variables), {}
    for key, row in known.iterrows():
        for variable in fnmatch.filter(left, key):
            if variable == key or variable not in known.index:
                part = variable.removeprefix(key.partition("*")[0]).replace("_", " ")
                rows[variable] = dict(row) | {"name": row["name"].replace("*", part)}
                del left[variable]
    for variable in left:
        rows[variable] = {"name": variable.replace("_", " ").capitalize(), "topic": "other"}
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=known.columns).fillna("")


def variable_reference() -> str:
    """The page docs/reference/variables.md."""
    parts = ["# Variables", "The variables of `results.csv`. `make docs` writes this page."]
    for topic, rows in shipped("codes/variables").frame.groupby("topic", sort=False):
        lines = ["| Variable | Name | Unit | Meaning |", "| --- | --- | --- | --- |"]
        lines += [
            f"| `{key}` | {row['name'].replace('*', '…')} | {row.unit} | {row.meaning} |"
            for key, row in rows.iterrows()
        ]
        parts += [f"## {topic.capitalize()}", "\n".join(lines)]
    return "\n\n".join(parts) + "\n"
