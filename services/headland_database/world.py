"""The market balances of all countries, around the output of the EU's farms."""

import pandas as pd
import xarray as xr

from headland_core.accounts.farming import deliveries
from headland_core.accounts.markets import close_markets, production
from headland_core.arrays import along, labels, look_up, ratio
from headland_core.tables import Tables
from headland_database.overlay import Statistics
from headland_database.prices import price_level
from headland_database.processing import processes, uses
from headland_database.trade import prior_trade

_FIRMNESS = 0.9


def world_markets(
    statistics: Statistics,
    rows: pd.DataFrame,
    balance: xr.Dataset,
    farming: xr.Dataset,
    population: xr.DataArray,
    year: int,
    tables: Tables,
) -> xr.Dataset:
    countries, products = tables["codes/countries"], tables["codes/products"]
    regions = tables["priors/trade_regions"]
    region = along(countries.trade_region, "country")
    balance = _with_farm_output(
        balance.reindex(product=list(products.index), fill_value=0), farming
    )
    growth = (1 + look_up(regions.growth, region)) ** (
        year - tables.constants("projection")["prior_year"]
    )
    income = look_up(regions.income, region) * growth * price_level(year, tables)

    world = processes(balance, tables).assign_coords(
        country_name=along(countries.name, "country"),
        country_trade_region=region,
        product_name=along(products.name, "product"),
        product_group=along(products.group, "product"),
        product_stage=along(products.stage.astype(int), "product"),
        product_traded=along(products.traded.astype(int), "product"),
        product_feed=along(products.feed, "product"),
    )
    spending = (income * population).to_series()
    world = world.merge(prior_trade(statistics.trade, balance, spending, year, tables))
    world = world.assign_coords(exporter_name=look_up(regions.name, world.exporter))
    net_imports = world.trade.sum("exporter") - world.trade.sum("importer").rename(
        exporter="importer"
    )
    use = uses(balance, world, production(world), net_imports)
    # What no feed group takes counts as other use.
    stray = use.sel(purpose="feed", drop=True).where(world.product_feed == "", 0).values
    use.loc[:, :, "other"] += stray
    use.loc[:, :, "feed"] -= stray
    return close_markets(world.assign(use=use, population=population, income=income), _FIRMNESS)


def _with_farm_output(balance: xr.Dataset, farming: xr.Dataset) -> xr.Dataset:
    """Member States produce what their farms do. Their trade is kept, so their use follows."""
    farmed = [name for name in labels(balance["product"]) if name in farming.good_product]
    delivered = deliveries(farming, farmed).rename(member="country")
    made = delivered.reindex_like(balance.production).fillna(balance.production)
    available = (balance.production + balance.imports - balance.exports).clip(min=0)
    scale = ratio(available + made - balance.production, available, 1.0).clip(0.2, 5)
    scaled = {name: balance[name] * scale for name in ("food", "feed", "processing", "other")}
    return balance.assign(scaled | {"production": made.transpose("country", "product")})
