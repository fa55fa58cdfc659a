"""Projects production, use and trade of the world, and closes the balances again."""

import xarray as xr

from headland_baseline.trends import trend_factor
from headland_core.accounts.farming import by_member, deliveries
from headland_core.accounts.markets import close_markets, production
from headland_core.arrays import bare, grid, labels, membership, ratio
from headland_core.nutrition import energy_need
from headland_core.tables import Tables

_FIRMNESS = 0.85
_ANIMAL_GROUPS = ["meat", "eggs", "milk"]


def project_markets(
    base: xr.Dataset, farming: xr.Dataset, history: xr.Dataset, year: int, tables: Tables
) -> xr.Dataset:
    """Countries change at the rate of their trade region, whose series are the steadier."""
    constants, start = tables.constants("projection"), base.attrs["year"]
    group = membership(base.country_trade_region, "exporter", labels(base.exporter))
    # FAOSTAT changed its method in 2010, so trends stay on the base year's side of that.
    same_method = (history.year >= 2010) == (start >= 2010)
    complete = history.food.sel(year=start).notnull().any("product")

    def total(array: xr.DataArray) -> xr.DataArray:
        return xr.dot(group, bare(array).fillna(0.0), dim="country")

    def for_countries(array: xr.DataArray) -> xr.DataArray:
        return xr.dot(group, array, dim="exporter")

    def trend(series: xr.DataArray) -> xr.DataArray:
        span = start, year, int(constants["trend_years"])
        factor = trend_factor(series.where(same_method), *span, constants["yield_damping"])
        return for_countries(factor.fillna(1.0).clip(0.5, 2.0))

    population = history.population.sel(year=year, drop=True)
    growth = population / bare(base.population)
    eaters = total(history.population.where(complete & history.food.notnull().any("product")))
    diet = trend(total(history.food.where(complete)) / eaters.where(eaters > 0))
    derived = ~history.food.sel(year=start, drop=True).any("country")
    diet = diet.where(~derived, diet.sel(product="MILK", drop=True))

    primary = bare(base.primary_production) * trend(total(history.production.where(complete)))
    farmed = [name for name in labels(base["product"]) if name in base.good_product]
    delivered = deliveries(farming, farmed).rename(member="country")
    primary = delivered.reindex_like(primary).fillna(primary).transpose("country", "product")

    output = ratio(primary, bare(base.primary_production), 1.0)
    value = bare(base.primary_production * base.price).where(
        bare(base.product_group).isin(_ANIMAL_GROUPS), 0
    )
    livestock = ratio((value * output).sum("product"), value.sum("product"), 1.0)
    feed = _feed_growth(base, farming, tables).reindex_like(primary).fillna(livestock)
    change = {"food": growth * diet, "feed": feed, "other": growth, "stocks": 0 * growth}
    use = xr.concat(
        [bare(base.use).sel(purpose=[name]) * change[name] for name in labels(base.purpose)],
        "purpose",
    )
    # Oilseeds are crushed for the feed of the world; other processing follows its raw material.
    crushing = bare(base.process_input).isin(labels(base["product"][base.product_traded == 1]))
    level = bare(base.process_level) * livestock.where(crushing, 1.0)
    world = base.assign(
        primary_production=primary, use=use, process_level=level, population=population
    )
    sellers = ratio(total(production(world)), total(production(base)), 1.0)
    return close_markets(world.assign(trade=base.trade * sellers), _FIRMNESS)


def _feed_growth(base: xr.Dataset, farming: xr.Dataset, tables: Tables) -> xr.DataArray:
    """For each Member State and product, how the need for its feed group changes."""
    rations = grid(tables["priors/rations"], "animal", "feed")

    def need(year: xr.Dataset) -> xr.DataArray:
        level = bare(year.level).sel(activity=labels(year.animal)).rename(activity="animal")
        return by_member(
            year, xr.dot(level * energy_need(year, tables).total, rations, dim="animal")
        )

    groups = membership(base.product_feed, "feed", labels(rations.feed))
    return xr.dot(ratio(need(farming), need(base), 1.0), groups, dim="feed").rename(
        member="country"
    )
