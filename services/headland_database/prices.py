"""Producer prices of farm goods and market products."""

import pandas as pd

from headland_core.arrays import ratio
from headland_core.notes import Note
from headland_core.schemas.snapshot import ASSUMED, OBSERVED
from headland_core.tables import Tables
from headland_database.overlay import Figures, Statistics

_RANGE = (0.5, 2.2)
_FOLLOWS = {
    **dict.fromkeys(["YCAM", "YCAF", "YBUL", "YHEI", "YCOW"], "BEEF"),
    "YPIG": "PORK",
    "YLAM": "SGMT",
}


def price_level(year: int, tables: Tables) -> float:
    """Euros of the year per euro of the priors."""
    constants = tables.constants("projection")
    return (1 + constants["inflation"]) ** (year - constants["prior_year"])


def farm_prices(statistics: Statistics, year: int, tables: Tables) -> tuple[Figures, list[Note]]:
    """By country and good, for the whole world. FAOSTAT's prices are partly gap-filled, so each
    is held within a range around its reference."""
    reference = tables["codes/goods"].price * price_level(year, tables)
    prices = statistics.around("price", year, tables["codes/countries"].index, reference.index, 3)
    prices.fill(tables["priors/prices"] * price_level(year, tables), ASSUMED)
    raw = prices.value
    prices.revise(raw.clip(reference * _RANGE[0], reference * _RANGE[1], axis=1))
    held = int((raw.notna() & (raw != prices.value)).sum().sum())
    young = {
        good: reference[good] * (prices.value[meat] / reference[meat]) ** 0.7
        for good, meat in _FOLLOWS.items()
    }
    prices.fill(pd.DataFrame(young), ASSUMED)
    prices.fill(prices.value.fillna(reference), ASSUMED)
    prices.origin.loc[:, reference == 0] = OBSERVED
    text = f"{held} prices were held within {_RANGE[0]} to {_RANGE[1]} times their reference."
    return prices, [Note("prices", text)] if held else []


def product_prices(
    farm_price: pd.DataFrame, output: pd.DataFrame, year: int, tables: Tables
) -> pd.DataFrame:
    """By country and product. For a Member State it is the unit value of its farms' `output`."""
    goods, products = tables["codes/goods"].query("kind == 'market'"), tables["codes/products"]
    level = price_level(year, tables)
    first = goods.reset_index().groupby("product").good.first()
    relative = (farm_price[first] / (goods.price[first] * level)).set_axis(first.index, axis=1)
    relative = relative.reindex(columns=products.index)
    for product, leader in products.price_follows.items():
        if leader:
            relative[product] = relative[leader]
    prices = relative.fillna(1.0) * products.price * level

    def by_product(frame: pd.DataFrame) -> pd.DataFrame:
        return frame[goods.index].T.groupby(goods["product"]).sum().T

    value, tonnes = (
        by_product(output * farm_price.loc[output.index]),
        by_product(output * goods.conversion),
    )
    prices.update(ratio(value, tonnes).where(tonnes > 0))
    return prices
