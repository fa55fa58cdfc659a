"""Figures under the codes of other NUTS versions, in the model's NUTS 2021 regions."""

import pandas as pd

from headland_core.schemas.snapshot import ESTIMATED
from headland_core.tables import Tables

_SERIES = ["variable", "partner", "item", "rank"]
_RATES = ("price", "rent", "land_price")


def in_current_regions(frame: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """A figure under a region's own code beats a recoded one, so nothing counts twice."""
    changes = tables["mappings/nuts"].reset_index().rename(columns={"region": "current"})
    changes = changes.rename(columns={"code": "region"})
    changes["parts"] = changes.groupby(["current", "version"]).region.transform("size")
    own = frame[
        frame.region.isin([*tables["codes/regions"].index, *tables["codes/countries"].index])
    ]
    moved = frame.merge(changes, on="region")
    moved["origin"] = moved.origin.mask(moved.share < 1, ESTIMATED)
    moved["share"] = _observed_shares(moved, own, changes).fillna(moved.share)
    is_rate = moved.variable.isin(_RATES)
    moved["value"] *= moved.share.mask(is_rate, 1 / moved.parts)
    groups = moved.groupby([*_SERIES, "current", "year", "version"], sort=False)
    moved = moved.assign(
        region=moved.current,
        value=groups.value.transform("sum"),
        origin=groups.origin.transform("max").mask(is_rate & (moved.parts > 1), ESTIMATED),
    )
    # A region made of several older ones is known only where all of them are.
    moved = moved[groups.value.transform("size") == moved.parts]
    moved = moved.sort_values("version", ascending=False, kind="stable")[frame.columns]
    return pd.concat([own, moved], ignore_index=True).drop_duplicates([*_SERIES, "region", "year"])


def _observed_shares(moved: pd.DataFrame, own: pd.DataFrame, changes: pd.DataFrame) -> pd.Series:
    """Where a region was split, each part's share in the nearest year in which all parts report."""
    splits = changes[(changes.share < 1) & (changes.parts == 1)]
    splits = splits[splits.groupby("region").share.transform("sum") > 0.999]
    splits = splits.assign(siblings=splits.groupby("region").current.transform("size"))
    seen = own.rename(columns={"region": "current"}).merge(splits, on="current")
    groups = seen.groupby([*_SERIES, "region", "year"]).value
    seen = seen.assign(seen_share=seen.value / groups.transform("sum"), seen_year=seen.year)
    seen = seen[groups.transform("size") == seen.siblings].dropna(subset="seen_share")
    key = [*_SERIES, "region", "current"]
    pairs = moved[[*key, "year"]].reset_index().merge(seen[[*key, "seen_year", "seen_share"]])
    pairs = pairs.assign(distance=(pairs.year - pairs.seen_year).abs())
    nearest = pairs.sort_values(["distance", "seen_year"]).drop_duplicates("index")
    return nearest.set_index("index").seen_share.reindex(moved.index)
