"""Breaks the national projection down to regions, and closes the herds again."""

import numpy as np
import xarray as xr

from headland_baseline.farming import Farming, regional_stock
from headland_baseline.trends import Span, fit_trend
from headland_core.accounts.farming import by_member, by_region, farm_arrays, main_yield
from headland_core.accounts.herds import close_chains
from headland_core.arrays import bare, labels, membership, ratio
from headland_core.notes import Note
from headland_core.tables import Tables

_ROUNDS = 200


def regional_farming(
    base: xr.Dataset, history: xr.Dataset, farming: Farming, span: Span, tables: Tables
) -> tuple[xr.Dataset, list[Note]]:
    """The farm arrays of the target year. Regions add up to their country's projection."""
    before = regional_stock(base).transpose("region", "activity")
    national = (farming.stock * farming.stock_change()).transpose("member", "activity")
    stock = break_down(
        before,
        _share_trend(base, history, span, tables),
        national,
        membership(base.region_country, "member", labels(national.member)).values,
        before.activity.isin(farming.crops).values,
        tables.constants("projection")["regional_firmness"],
    )
    # A shift between regions must not move the national yield.
    yields = main_yield(base).sel(activity=labels(farming.output.activity))
    wanted = farming.output * farming.stock_change() * farming.yield_change()
    yields = yields * by_region(base, ratio(wanted, by_member(base, stock * yields), 1.0))

    pigs = by_member(base, base["level"].sel(activity="PIGF"))
    pork = by_member(base, (base["level"] * base.output.sel(good="PORK")).sel(activity="PIGF"))
    carcass = (pork / pigs.where(pigs > 0)).to_series().to_frame("PIGF")
    herd = national.sel(activity=farming.animals).to_pandas()
    meat = farming.meat().transpose("member", "good").to_pandas()
    chains = close_chains(herd, meat, carcass, tables)
    by_activity = yields.transpose("region", "activity").to_pandas()
    return farm_arrays(stock.to_pandas(), by_activity, chains, tables), chains.notes


def _share_trend(base: xr.Dataset, history: xr.Dataset, span: Span, tables: Tables) -> np.ndarray:
    """How each region's share of its country's area or herd changes."""
    if "regional_level" not in history:
        return np.ones(base["level"].shape)
    national = by_region(base, bare(history["level"]))
    past = bare(history.regional_level).reindex(region=labels(base.region))
    shares = (past / national.where(national > 0)).reindex(activity=labels(base.activity))
    trend = fit_trend(shares, "regional_share", span, tables)
    return trend.path.sel(year=span.year).transpose("region", "activity").values


def break_down(
    before: xr.DataArray,
    share_trend: np.ndarray,
    national: xr.DataArray,
    in_country: np.ndarray,
    is_crop: np.ndarray,
    firmness: float,
) -> xr.DataArray:
    """Biproportional scaling: each activity meets its national total exactly, and each region's
    farmland changes nearly as its country's does, the more so the nearer `firmness` is to 1."""
    totals, prior = national.values, before.values * share_trend
    farmland = before.values[:, is_crop].sum(axis=1)
    farmland *= in_country @ ratio(totals[:, is_crop].sum(axis=1), farmland @ in_country)
    pull = np.ones(len(prior))
    for _ in range(_ROUNDS):
        stock = prior * np.where(is_crop, pull[:, None], 1.0)
        stock *= in_country @ ratio(totals, in_country.T @ stock)
        pull = ratio(farmland * pull, stock[:, is_crop].sum(axis=1), 1.0) ** firmness
    return before.copy(data=stock)
