"""Prior flows between trade regions: a pattern of partners, scaled to the regions' total trade."""

import numpy as np
import pandas as pd
import xarray as xr

from headland_core.arrays import along, axis, labels, ratio
from headland_core.errors import InputError, suggestion
from headland_core.schemas.snapshot import ASSUMED, ESTIMATED
from headland_core.tables import Tables
from headland_core.trade_regions import grouping, shares


class _Regions:
    """The trade regions, and how the prior regions spread over them by income."""

    def __init__(self, spending: pd.Series, tables: Tables) -> None:
        groups, constants = grouping(tables), tables.constants("market")
        self.of_country = groups.trade_region
        self.names = pd.Index(self.of_country.unique())
        overlap = spending.groupby([groups.prior_region, self.of_country]).sum().unstack()
        overlap = overlap.fillna(0.0)[self.names]
        self.wealth = overlap.sum()
        self._spread = overlap.div(overlap.sum(axis=1), axis=0)
        self.in_eu = groups.in_eu.groupby(self.of_country).all()[self.names].to_numpy()
        area = tables["priors/trade_regions"].area[overlap.idxmax()].to_numpy()
        self.abroad = 1 - np.eye(len(self.names))
        self.gravity = self.abroad * np.where(area[:, None] == area, constants["neighbour_pull"], 1)
        # The larger a region's part of the EU, the more of its two-way trade stays inside it.
        part = self.wealth.to_numpy() / self.wealth[self.in_eu].sum()
        in_eu = 1 - part * (1 - constants["eu_two_way_outside"])
        self.two_way_outside = np.where(self.in_eu, in_eu, constants["two_way_outside"])
        self.two_way_outside[self.of_country.value_counts()[self.names].to_numpy() == 1] = 1.0

    def listed(self, text: str, table: str, rest: np.ndarray) -> np.ndarray:
        """The shares that a table lists. Other regions split the remainder as `rest`."""
        given = shares(text, table)
        for name in given.index.difference(self._spread.index):
            hint = suggestion(name, self._spread.index)
            raise InputError(f"Table {table} names the unknown prior region '{name}'. {hint}")
        own = (given @ self._spread.loc[given.index]).to_numpy()
        rest = rest * (own == 0)
        return own + (1 - own.sum()) * ratio(rest, rest.sum())


def prior_trade(
    matrix: pd.DataFrame, balance: xr.Dataset, spending: pd.Series, year: int, tables: Tables
) -> xr.Dataset:
    """`trade` without domestic sales, and `trade_origin`. `spending` is each country's income."""
    regions = _Regions(spending, tables)
    region, names = regions.of_country, regions.names
    matrix = matrix[(matrix.year - year).abs() == (matrix.year - year).abs().min()]
    matrix = matrix.assign(exporter=matrix.region.map(region), importer=matrix.partner.map(region))

    flows, origin = [], {}
    for product in labels(balance["product"]):
        seen = matrix[matrix.item == product].groupby(["exporter", "importer"]).value.sum()
        seen = seen.unstack().reindex(index=names, columns=names).fillna(0.0).to_numpy()
        outside = seen * regions.abroad
        origin[product] = ESTIMATED if outside.any() else ASSUMED
        sides = balance[["exports", "imports"]].sel(product=product, drop=True).to_pandas()
        if sides.to_numpy().any():
            exports, imports = _leaving_the_region(sides, regions, seen)
        elif outside.any():
            exports, imports = outside.sum(axis=1), outside.sum(axis=0)
        else:
            exports, imports = (_listed(product, side, regions, tables) for side in sides.columns)
        guess = _fit(regions.gravity, exports, imports)
        if outside.any():
            pattern = outside + 0.01 * guess * ratio(outside.sum(), guess.sum())
        else:
            pattern = _with_eu_partners(guess, product, regions, tables)
        flows.append(_fit(pattern, exports, imports))
    coords = [balance.get_index("product"), axis("exporter", names), axis("importer", names)]
    trade = xr.DataArray(np.array(flows), coords=coords)
    return xr.Dataset({"trade": trade, "trade_origin": along(pd.Series(origin), "product")})


def _leaving_the_region(
    sides: pd.DataFrame, regions: _Regions, seen: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Food balances count trade between the countries of a region too. Net trade is kept."""
    exports, imports = sides.groupby(regions.of_country).sum().loc[regions.names].to_numpy().T
    kept = regions.two_way_outside
    if seen.any():
        smaller = np.where(exports < imports, seen.sum(axis=1), seen.sum(axis=0))
        kept = 1 - ratio(np.diag(seen), smaller)
    inside = np.minimum(exports, imports) * (1 - kept)
    return exports - inside, imports - inside


def _listed(product: str, side: str, regions: _Regions, tables: Tables) -> np.ndarray:
    """The main traders' shares; the others split the rest by the root of their income."""
    name = "priors/processed_trade"
    table = tables[name]
    if (product, side) not in table.index:
        return np.zeros(len(regions.names))
    row = table.loc[product, side]
    return row.world * regions.listed(row.traders, name, regions.wealth.to_numpy() ** 0.5)


def _with_eu_partners(
    guess: np.ndarray, product: str, regions: _Regions, tables: Tables
) -> np.ndarray:
    name = "priors/eu_partners"
    pattern, partners, others = guess.copy(), tables[name].partners, ~regions.in_eu
    for side, view in (("exports", pattern), ("imports", pattern.T)):
        if (product, side) in partners.index:
            for at in np.flatnonzero(regions.in_eu):
                row = view[at] * others
                wanted = regions.listed(partners[product, side], name, row) * row.sum()
                view[at, others] = wanted[others]
    return pattern


def _fit(pattern: np.ndarray, exports: np.ndarray, imports: np.ndarray) -> np.ndarray:
    """Scale rows and columns towards their totals, and split the difference that remains."""
    flows = pattern.copy()
    for _ in range(30):
        flows *= ratio(exports, flows.sum(axis=1))[:, None]
        flows *= ratio(imports, flows.sum(axis=0))
    return flows * ratio(exports, flows.sum(axis=1))[:, None] ** 0.5
