"""Notes on figures that the database did not take as they were given."""

import pandas as pd

from headland_core.errors import listing
from headland_core.notes import Note
from headland_database.figures import KEPT_WITHIN
from headland_database.overlay import PUBLIC_RANK, SCREENED, Statistics

_RECORDED_AS = {
    "level": "level",
    "herd": "herd",
    "production": "production",
    "price": "producer_price",
    "mineral": "mineral_fertiliser",
    "rent": "land_rent",
}


def screening_notes(statistics: Statistics, members: list[str]) -> list[Note]:
    """The national outliers of the base years, and how many outliers and breaks there are."""
    cases, outliers, breaks = [], 0, 0
    for overlay in map(statistics.overlay, SCREENED):
        places = overlay.value.index.get_level_values("region")
        ours = places.str[:2].isin(members)
        outliers += int(overlay.outliers[ours].count().sum())
        breaks += int(overlay.breaks[ours].sum().sum())
        odd = overlay.outliers.loc[places.isin(members), statistics.base_years]
        cases += [" ".join(map(str, at)) for at in odd.stack().dropna().index]
    text = (
        f"The series of areas, herds and fertiliser have {breaks} breaks and {outliers} outliers. "
        f"National outliers of the base year, which were set aside: {listing(cases, 40) or 'none'}."
    )
    return [Note("screening", text)] if outliers or breaks else []


def own_figure_notes(statistics: Statistics, figures: pd.DataFrame) -> list[Note]:
    """The user's figures of the base years that the database holds differently, or not at all."""
    given = statistics.observations
    given = given[(given["rank"] < PUBLIC_RANK) & given.year.isin(statistics.base_years)]
    given = given.assign(variable=given.variable.map(_RECORDED_AS)).dropna(subset="variable")
    key = ["region", "item", "variable"]
    given = given.groupby(key).value.agg(["mean", "size"])
    taken = figures.set_index(key).value.reindex(given.index)
    whole = given["size"] == len(statistics.base_years)
    moved = taken[whole & ((taken - given["mean"]).abs() > KEPT_WITHIN * given["mean"])]
    groups = {
        "had to move to close a balance": [f"{' '.join(at)} to {v:.6g}" for at, v in moved.items()],
        "have no figure of their own in this model, and at most guide others": [
            " ".join(at) for at in taken.index[taken.isna()]
        ],
    }
    return [
        Note("own figures", f"Some of your figures {text}: {listing(cases, 40)}.")
        for text, cases in groups.items()
        if cases
    ]
