"""Turns the publishers' codes and regions into the model's items and NUTS 2021 regions."""

import re

import pandas as pd

from headland_core.schemas.snapshot import ESTIMATED, OBSERVED
from headland_core.tables import Tables

KEY = ["variable", "region", "partner", "item", "year"]

_TERM = re.compile(r"([+-]?)([^+-]+)")
_PUBLISHER_RANK = {"eurostat": 10, "faostat": 30}
_TOPIC_RANK = {"slaughterings": 25, "old_crops": 5, "survey_land": 10, "survey_herds": 10}
"""Added to the publisher's rank. Slaughterhouse returns miss the animals killed on farms."""


def mapped_codes(tables: Tables) -> dict[str, set[str]]:
    """For each publisher, the `topic:code` pairs that some mapping reads."""
    return {
        publisher: {
            f"{topic}:{code}"
            for topic, _, codes in tables[f"mappings/{publisher}"].index
            for _, code in _TERM.findall(codes)
        }
        for publisher in _PUBLISHER_RANK
    }


def observations(rows: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """The columns of KEY, with `value`, `rank` (lowest first) and `origin`."""
    pieces = [pd.DataFrame(columns=[*KEY, "value", "rank"])]
    for (publisher, topic), group in rows.groupby(["publisher", "topic"]):
        if publisher not in _PUBLISHER_RANK:
            continue
        wide = group.pivot(
            index=["variable", "region", "partner", "year"], columns="code", values="value"
        )
        mappings = tables[f"mappings/{publisher}"].xs(topic)
        items = [
            _item(_with_main_areas(wide), item, codes, mapping, publisher, topic)
            for (item, codes), mapping in mappings.iterrows()
        ]
        merged = pd.concat(items).groupby(KEY, as_index=False).value
        piece = merged.sum() if topic == "trade" else merged.first()
        pieces.append(piece.assign(rank=_PUBLISHER_RANK[publisher] + _TOPIC_RANK.get(topic, 0)))
    frame = pd.concat(pieces[1:] or pieces, ignore_index=True).astype({"value": float, "year": int})
    dollars = (frame.variable == "price") & (frame["rank"] >= _PUBLISHER_RANK["faostat"])
    rates = tables["priors/exchange_rates"].usd_per_eur.rename(int)
    years = frame.year[dollars].clip(rates.index.min(), rates.index.max())
    frame.loc[dollars, "value"] /= rates.loc[years].to_numpy()
    frame = frame[(frame.variable != "price") | (frame.value > 0)]
    return _in_current_regions(frame.assign(origin=OBSERVED), tables)


def _with_main_areas(wide: pd.DataFrame) -> pd.DataFrame:
    """Areas are those harvested, or else the main areas."""
    if "main_area" not in wide.index.levels[0]:
        return wide
    return wide.rename({"main_area": "level"}, level=0).groupby(level=wide.index.names).first()


def _item(
    wide: pd.DataFrame, item: str, codes: str, mapping: pd.Series, publisher: str, topic: str
) -> pd.DataFrame:
    signs = pd.Series({code: -1.0 if sign == "-" else 1.0 for sign, code in _TERM.findall(codes)})
    terms = wide.reindex(columns=signs.index)
    known = terms.iloc[:, 0].notna() if (signs < 0).any() else terms.notna().any(axis=1)
    frame = (terms[known] * signs).sum(axis=1).clip(lower=0).rename("value").reset_index()
    if variable := mapping.get("variable"):
        frame = frame[frame.variable.isin(["", variable])].assign(variable=variable)
    harvest = frame.variable.isin(["production", "basis"]) | (
        topic not in ("crops", "old_crops", "intensities")
    )
    frame["value"] *= harvest.map({True: mapping.factor, False: 1.0})
    if publisher == "faostat" and topic in ("crops", "trade", "intensities"):
        frame["value"] /= frame.variable.map(lambda name: 1 if name == "emissions" else 1000)
    return frame.assign(item=item)


def _in_current_regions(frame: pd.DataFrame, tables: Tables) -> pd.DataFrame:
    """A figure under a region's own code beats one recoded from another NUTS version."""
    changes = tables["mappings/nuts"].reset_index().rename(columns={"region": "current"})
    recoded = frame.merge(changes, left_on="region", right_on="code")
    recoded = recoded.assign(
        region=recoded.current,
        value=recoded.value * recoded.share,
        origin=(recoded.share < 1).map({True: ESTIMATED, False: OBSERVED}),
    )
    recoded = recoded.groupby([*KEY, "rank", "version"], as_index=False).agg(
        {"value": "sum", "origin": "max"}
    )
    known = [*tables["codes/regions"].index, *tables["codes/countries"].index]
    both = pd.concat([frame[frame.region.isin(known)], recoded.drop(columns="version")])
    return both.drop_duplicates([*KEY, "rank"])
