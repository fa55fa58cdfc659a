"""Prior flows between trade regions: a pattern of partners, scaled to the regions' total trade."""

import numpy as np
import pandas as pd
import xarray as xr

from headland_core.arrays import along, axis, labels, ratio
from headland_core.schemas.snapshot import ASSUMED, ESTIMATED
from headland_core.tables import Tables

_NEIGHBOURS = 8.0
_TWO_WAY_OUTSIDE = {"EU27": 0.1}
_TWO_WAY_OUTSIDE_ELSEWHERE = 0.7
"""The share of a group's two-way trade that is with countries outside it, where no matrix says."""


def prior_trade(
    matrix: pd.DataFrame, balance: xr.Dataset, spending: pd.Series, year: int, tables: Tables
) -> xr.Dataset:
    """`trade` without domestic sales, and `trade_origin`. `spending` is each country's income."""
    region = tables["codes/countries"].trade_region
    names = pd.Index(region.unique())
    area = tables["priors/trade_regions"].area[names].to_numpy()
    gravity = np.where(area[:, None] == area[None, :], _NEIGHBOURS, 1.0) * (1 - np.eye(len(names)))
    matrix = matrix[(matrix.year - year).abs() == (matrix.year - year).abs().min()]
    matrix = matrix.assign(exporter=matrix.region.map(region), importer=matrix.partner.map(region))
    reported = tables["mappings/food_balances"].index
    wealth = spending.groupby(region).sum()[names]

    flows, origin = [], {}
    for product in labels(balance["product"]):
        seen = matrix[matrix.item == product].groupby(["exporter", "importer"]).value.sum()
        seen = seen.unstack().reindex(index=names, columns=names).fillna(0.0).to_numpy()
        outside = seen * (1 - np.eye(len(names)))
        origin[product] = ESTIMATED if outside.any() else ASSUMED
        if product in reported:
            sides = balance[["exports", "imports"]].sel(product=product, drop=True).to_pandas()
            exports, imports = _leaving_the_region(sides, region, names, seen)
        elif outside.any():
            exports, imports = outside.sum(axis=1), outside.sum(axis=0)
        else:
            exports, imports = (_listed(product, s, wealth, tables) for s in ("exports", "imports"))
        guess = _fit(gravity, exports, imports)
        if outside.any():
            pattern = outside + 0.01 * guess * ratio(outside.sum(), guess.sum())
        else:
            pattern = _with_eu_partners(guess, product, names, tables)
        flows.append(_fit(pattern, exports, imports))
    coords = [balance.get_index("product"), axis("exporter", names), axis("importer", names)]
    trade = xr.DataArray(np.array(flows), coords=coords)
    return xr.Dataset({"trade": trade, "trade_origin": along(pd.Series(origin), "product")})


def _leaving_the_region(
    sides: pd.DataFrame, region: pd.Series, names: pd.Index, seen: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Food balances count trade between the countries of a region too. Net trade is kept."""
    exports, imports = sides.groupby(region).sum().loc[names].to_numpy().T
    both = np.minimum(exports, imports)
    if seen.any():
        smaller = np.where(exports < imports, seen.sum(axis=1), seen.sum(axis=0))
        kept = 1 - ratio(np.diag(seen), smaller)
    else:
        kept = np.array([_TWO_WAY_OUTSIDE.get(n, _TWO_WAY_OUTSIDE_ELSEWHERE) for n in names])
        kept[region.value_counts()[names].to_numpy() == 1] = 1.0
    return exports - both * (1 - kept), imports - both * (1 - kept)


def _shares(text: str) -> pd.Series:
    return pd.Series({part.split(":")[0]: float(part.split(":")[1]) for part in text.split()})


def _listed(product: str, side: str, wealth: pd.Series, tables: Tables) -> np.ndarray:
    """The main traders' shares; the others split the rest by the root of their income."""
    table = tables["priors/processed_trade"]
    if (product, side) not in table.index:
        return np.zeros(len(wealth))
    shares = _shares(table.traders[product, side]).reindex(wealth.index)
    rest = wealth.where(shares.isna(), 0) ** 0.5
    return (
        shares.fillna((1 - shares.sum()) * rest / rest.sum()).to_numpy()
        * table.world[product, side]
    )


def _with_eu_partners(
    guess: np.ndarray, product: str, names: pd.Index, tables: Tables
) -> np.ndarray:
    pattern, partners = guess.copy(), tables["priors/eu_partners"].partners
    for side, view in (("exports", pattern), ("imports", pattern.T)):
        if (product, side) in partners.index and "EU27" in names:
            row = view[names.get_loc("EU27")]
            shares = _shares(partners[product, side]).reindex(names)
            rest = row * shares.isna().to_numpy()
            row[:] = (
                shares.fillna(0) * row.sum()
                + (1 - shares.sum()) * ratio(rest, rest.sum()) * row.sum()
            )
    return pattern


def _fit(pattern: np.ndarray, exports: np.ndarray, imports: np.ndarray) -> np.ndarray:
    """Scale rows and columns towards their totals, and split the difference that remains."""
    flows = pattern.copy()
    for _ in range(30):
        flows *= ratio(exports, flows.sum(axis=1))[:, None]
        flows *= ratio(imports, flows.sum(axis=0))
    return flows * ratio(exports, flows.sum(axis=1))[:, None] ** 0.5
