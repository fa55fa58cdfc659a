"""The codes that scenarios and results use, with their names."""

from collections.abc import Callable

import pandas as pd

from headland.model import Model
from headland.scenario.shocks import KINDS
from headland_core.errors import InputError, suggestion
from headland_core.tables import shipped, table_names

_COLUMNS = ["kind", "code", "name", "about"]


def _listed(table: str, about: str = "") -> pd.DataFrame:
    frame = shipped(table).frame
    return pd.DataFrame({"name": frame["name"], "about": frame[about] if about else ""})


def _groups() -> pd.DataFrame:
    parts = []
    for kind in ("activities", "products"):
        group = shipped(f"codes/{kind}").frame.group
        members = group.index.to_series().groupby(group).agg(" ".join)
        parts.append(pd.DataFrame({"name": f"A group of {kind}", "about": members}))
    return pd.concat(parts)


_LISTS: dict[str, Callable[[], pd.DataFrame]] = {
    "activities": lambda: _listed("codes/activities", "group"),
    "products": lambda: _listed("codes/products", "group"),
    "goods": lambda: _listed("codes/goods", "product"),
    "groups": _groups,
    "regions": lambda: _listed("codes/regions"),
    "countries": lambda: _listed("codes/countries", "trade_region"),
    "trade_regions": lambda: _listed("priors/trade_regions"),
    "shocks": lambda: pd.DataFrame({"name": KINDS.meaning, "about": KINDS["items"]}),
    "variables": lambda: _listed("codes/variables", "unit"),
}
ABOUT = {
    "activities": "Group",
    "products": "Group",
    "goods": "Product",
    "groups": "Members",
    "countries": "Trade region",
    "shocks": "Its items",
    "variables": "Unit",
}


def _lists(model: Model | None) -> dict[str, pd.DataFrame]:
    """Any other table of codes that has names is listed too."""
    lists = {kind: make() for kind, make in _LISTS.items()}
    for table in table_names():
        folder, _, kind = table.partition("/")
        if folder == "codes" and kind not in lists and "name" in shipped(table).columns:
            lists[kind] = _listed(table)
    if model:
        own = model.baseline
        for kind, dimension in (("regions", "region"), ("trade_regions", "exporter")):
            lists[kind] = pd.DataFrame({"name": own[f"{dimension}_name"].to_series(), "about": ""})
        lists["countries"] = pd.DataFrame(
            {"name": own.country_name.to_series(), "about": own.country_trade_region.to_series()}
        )
    return lists


def list_codes(word: str | None = None, model: Model | None = None) -> pd.DataFrame:
    """All codes, those of the kind that the word names, or those whose code or name contains it."""
    lists = _lists(model)
    codes = pd.concat(lists, names=["kind", "code"]).reset_index()[_COLUMNS].astype(str)
    if not word:
        return codes
    found = codes[codes.kind == word.lower().replace("-", "_")]
    if found.empty:
        text = (codes.code + "\n" + codes["name"]).str.casefold()
        found = codes[text.str.contains(word.casefold(), regex=False)]
    if found.empty:
        hint = suggestion(word, [*lists, *codes["name"], *codes.code])
        raise InputError(f"No code or name contains '{word}'. {hint}")
    return found.reset_index(drop=True)
