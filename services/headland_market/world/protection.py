"""The baseline's trade policy: tariffs, preferences, quotas and intervention, from the tables.

A duty has an ad valorem and a specific part, along the last axis.
"""

import numpy as np
import pandas as pd
import xarray as xr

from headland_core.arrays import axis, labels, membership, ratio
from headland_core.errors import InputError, suggestion
from headland_core.notes import Note
from headland_core.tables import Tables
from headland_core.trade_regions import grouping, named

_FLOW = ("product", "exporter", "importer")
_PARTS = ["ad_valorem", "specific"]


class _Scope:
    """What the cells of a policy table stand for."""

    def __init__(self, snapshot: xr.Dataset, tables: Tables) -> None:
        self._groups = grouping(tables).loc[labels(snapshot.country)]
        inside = membership(snapshot.country_trade_region, "r", labels(snapshot.exporter)).values
        income = inside * (snapshot.income * snapshot.population).values[:, None]
        self._weights = ratio(income, income.sum(axis=0))
        self._products = np.array(labels(snapshot["product"]))
        self._product_groups = np.array(labels(snapshot.product_group))

    def regions(self, places: str, table: str) -> np.ndarray:
        """The share of each trade region, by income, that lies in the places."""
        return (named(places, self._groups, table).to_numpy() @ self._weights).round(12)

    def products(self, codes: str, table: str) -> np.ndarray:
        known = ["all", *self._products, *self._product_groups]
        for code in set(codes.split()) - set(known):
            raise InputError(f"Table {table} has no product '{code}'. {suggestion(code, known)}")
        named = codes.split()
        own = np.isin(self._products, named) | np.isin(self._product_groups, named)
        return own | ("all" in named)


def calibrate(
    snapshot: xr.Dataset, price: np.ndarray, transport: np.ndarray, tables: Tables
) -> tuple[xr.Dataset, list[Note]]:
    """`price` is by product and exporter, and `transport` by exporter and importer."""
    scope = _Scope(snapshot, tables)
    in_eu = snapshot.country_in_eu.to_series().groupby(snapshot.country_trade_region.values).all()
    in_eu = in_eu[labels(snapshot.exporter)].to_numpy()
    crosses = ~np.eye(len(in_eu), dtype=bool) & ~np.outer(in_eu, in_eu)
    customs = crosses & (snapshot.product_traded.values == 1)[:, None, None]
    duty = _most_favoured(snapshot, in_eu, scope, tables)[:, None]
    duty = duty * (customs * (1 - _waived(customs.shape, scope, tables)))[..., None]
    quotas, quota_notes = _quotas(snapshot, duty, price[:, :, None] + transport, scope, tables)
    floors, floor_notes = _intervention(snapshot, price, scope, tables)
    arrays = {"customs": (_FLOW, customs.astype("int8")), "duty": ((*_FLOW, "duty_part"), duty)}
    cube = xr.Dataset(arrays | quotas | floors, {"duty_part": axis("duty_part", _PARTS)})
    return cube, quota_notes + floor_notes


def per_tonne(duty: np.ndarray, border_price: np.ndarray) -> np.ndarray:
    return duty[..., 0] * border_price + duty[..., 1]


def _complete(tables: Tables, name: str, columns: list[str]) -> pd.DataFrame:
    table = tables[name]
    for key in table.index[table[columns].isna().any(axis=1)]:
        raise InputError(f"Table {name}, row '{', '.join(key)}' needs {' and '.join(columns)}.")
    return table


def _most_favoured(
    snapshot: xr.Dataset, in_eu: np.ndarray, scope: _Scope, tables: Tables
) -> np.ndarray:
    """By product, importer and part."""
    usual = tables["coefficients/trade"].other_tariff.reindex(labels(snapshot["product"]))
    elsewhere = np.column_stack([usual.fillna(0.0), np.zeros(len(usual))])
    eu = np.column_stack([snapshot.eu_ad_valorem, snapshot.eu_specific])
    duty = np.where(in_eu[:, None], eu[:, None], elsewhere[:, None])
    name = "priors/tariffs"
    for (importers, products), row in _complete(tables, name, _PARTS).iterrows():
        share = np.outer(scope.products(products, name), scope.regions(importers, name))
        duty += share[..., None] * (row[_PARTS].to_numpy(float) - duty)
    return duty


def _waived(shape: tuple[int, ...], scope: _Scope, tables: Tables) -> np.ndarray:
    name, waived = "priors/preferences", np.zeros(shape)
    for (importers, exporters, products), cut in _complete(tables, name, ["cut"]).cut.items():
        if cut > 1:
            raise InputError(f"Table {name}: a cut of {cut:g} is more than the whole duty, 1.")
        share = np.outer(scope.regions(exporters, name), scope.regions(importers, name))
        waived += scope.products(products, name)[:, None, None] * share * (cut - waived)
    return waived.round(12)


def _quotas(
    snapshot: xr.Dataset, duty: np.ndarray, border_price: np.ndarray, scope: _Scope, tables: Tables
) -> tuple[dict, list[Note]]:
    """Arrays by flow. A quota's volume is spread over its flows as baseline trade is."""
    name, trade = "priors/quotas", snapshot.trade.values
    table = _complete(tables, name, _PARTS).query("fill != 0 and volume != 0")
    number, inside = np.full(trade.shape, -1), duty.copy()
    exporters = [scope.regions(key[1], name) > 0.5 for key in table.index]
    for at in np.argsort([-own.sum() for own in exporters], kind="stable"):
        importers, _, product = table.index[at]
        pairs = np.outer(exporters[at], scope.regions(importers, name) > 0.5)
        lower = table[_PARTS].to_numpy(float)[at]
        flows = scope.products(product, name)[:, None, None] & pairs
        flows &= per_tonne(lower, border_price) < per_tonne(duty, border_price)
        if flows.any(axis=(1, 2)).sum() > 1:
            raise InputError(f"Table {name}: a quota is for one product, and '{product}' is more.")
        number[flows], inside[flows] = at, lower

    volume, rent, notes = np.zeros(trade.shape), np.ones(trade.shape), []
    for at, ((importers, sellers, product), row) in enumerate(table.iterrows()):
        flows = number == at
        imports = trade[flows].sum()
        size = row.volume if row.volume > 0 else imports / row.fill
        if not (flows.any() and size > 0):
            number[flows], inside[flows] = -1, duty[flows]
            text = f"The quota of {importers} for {product} from {sellers} is left out"
            notes.append(Note("quotas", f"{text}: it has no size, or no trade gains from it."))
            continue
        if imports == size and not 0 <= row.rent <= 1:
            raise InputError(f"Table {name}: the rent of {product} must lie between 0 and 1.")
        volume[flows] = size * ratio(trade[flows], imports, 1 / flows.sum())
        rent[flows] = row.rent if imports == size else float(imports > size)
    return {
        "quota": (_FLOW, number.astype("int16")),
        "quota_volume": (_FLOW, volume),
        "quota_rent": (_FLOW, rent),
        "quota_duty": ((*_FLOW, "duty_part"), inside),
    }, notes


def _intervention(
    snapshot: xr.Dataset, price: np.ndarray, scope: _Scope, tables: Tables
) -> tuple[dict, list[Note]]:
    """The baseline has no purchases, so no floor lies above its price."""
    name, made = "priors/intervention", snapshot.trade.values.sum(axis=2)
    floor, most, notes = np.zeros(price.shape), np.zeros(price.shape), []
    for (buyers, product), row in _complete(tables, name, ["price", "max_volume"]).iterrows():
        own = np.outer(scope.products(product, name), scope.regions(buyers, name) > 0.5) & (
            made > 0
        )
        floor[own] = np.minimum(row.price, price[own])
        most[own] = row.max_volume * ratio(made[own], made[own].sum())
        if (row.price > price[own]).any():
            text = f"The floor for {product} in {buyers} was lowered to the baseline price."
            notes.append(Note("intervention", text))
    dims = ("product", "exporter")
    return {"floor_price": (dims, floor), "floor_volume": (dims, most)}, notes
