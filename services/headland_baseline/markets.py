"""The use, processing and trade of the target year, with the world's balances closed."""

import xarray as xr

from headland_baseline.estimator import Support
from headland_baseline.ledger import Ledger
from headland_baseline.trends import assumed_path
from headland_baseline.world import ANIMAL_GROUPS, World
from headland_core.accounts.farming import by_member, deliveries
from headland_core.accounts.markets import close_markets, production
from headland_core.arrays import bare, grid, labels, membership, ratio
from headland_core.nutrition import energy_need
from headland_core.tables import Tables

_LEAST_PROCESSING = 0.3
_NOT_CROPS = [*ANIMAL_GROUPS, "dairy"]


class Markets:
    """Follows the ledger: each answer uses the series as they are settled so far."""

    def __init__(
        self, ledger: Ledger, base: xr.Dataset, world: World, farms: xr.Dataset, tables: Tables
    ) -> None:
        self._ledger, self._base, self._world = ledger, base, world
        self._constants = tables.constants("projection")
        self._group = membership(base.country_trade_region, "exporter", labels(base.exporter))
        farmed = [name for name in labels(base["product"]) if name in base.good_product]
        self._delivered = deliveries(farms, farmed).rename(member="country")
        self._feed = self._towards_own_harvest(_feed_growth(base, farms, tables))
        more = float(assumed_path("use_abroad", ledger.span, tables).sel(year=ledger.span.year))
        unchanged = base.country.isin(base.member) | base.product_group.isin(_NOT_CROPS)
        self._intensification = xr.where(bare(unchanged), 1.0, more)
        output = bare(base.process_output)
        self._made = bare(base.process_level) * output.clip(min=0)
        self._taken = bare(base.process_level) * (-output).clip(min=0)

    def _towards_own_harvest(self, growth: xr.DataArray) -> xr.DataArray:
        """Within a feed group, a crop that is hardly traded, such as rye, is fed as it is grown."""
        base, members = self._base, labels(growth.country)
        before = bare(base.primary_production).sel(country=members).sum("country")
        harvest = ratio(self._primary().sel(country=members).sum("country"), before, 1.0)
        inside = self._group.sel(country=members).max("country")
        crossing = inside != inside.rename(exporter="importer")
        traded = (bare(base.trade) * crossing).sum(["exporter", "importer"])
        closed = ratio(before, before + traded / self._constants["thin_trade"])
        leaning = 1 + closed * (harvest - 1) * bare(base.product_traded)
        fed = bare(base.use).sel(country=members, purpose="feed", drop=True)
        groups = membership(base.product_feed, "feed", dict.fromkeys(labels(base.product_feed)))
        totals = [xr.dot(each, groups, dim="product") for each in (fed, fed * leaning)]
        return growth * leaning * xr.dot(ratio(totals[0], totals[1], 1.0), groups, dim="feed")

    def _primary(self) -> xr.DataArray:
        abroad = bare(self._base.primary_production) * self._ledger.settled(self._world.production)
        return self._delivered.reindex_like(abroad).fillna(abroad).transpose("country", "product")

    def _use(self) -> xr.DataArray:
        """Food follows people and diets, feed the herds, and other uses people. Stocks stay level.
        Abroad, feed per animal product and industrial use per head grow as well."""
        base, settled = self._base, self._ledger.settled
        price = bare(base.price).where(bare(base.product_group).isin(ANIMAL_GROUPS), 0)
        before = (price * bare(base.primary_production)).sum("product")
        livestock = ratio((price * self._primary()).sum("product"), before, 1.0)
        people = settled(self._world.population)
        change = {
            "food": people * settled(self._world.diet),
            "feed": self._feed.reindex_like(price).fillna(livestock * self._intensification),
            "other": people * self._intensification,
            "stocks": 0.0,
        }
        use = bare(base.use)
        parts = [use.sel(purpose=[name]) * change.get(name, people) for name in labels(use.purpose)]
        return xr.concat(parts, "purpose")

    def _demand(self, use: xr.DataArray, places: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
        """For groups of countries: the use of each product with what processing takes of it, and
        the change in each process if it followed the use of its outputs, by their value."""

        def total(array: xr.DataArray) -> xr.DataArray:
            return xr.dot(places, array, dim="country", optimize=True)

        base, taken = self._base, total(self._taken)
        value = total(self._made * bare(base.price))
        before = total(bare(base.use).sum("purpose")) + taken.sum("process")
        direct, change = total(use.sum("purpose")), xr.ones_like(taken.sum("product"))
        for _ in range(int(base.product_stage.max())):
            growth = ratio(direct + (taken * change).sum("process"), before, 1.0)
            change = ratio((value * growth).sum("product"), value.sum("product"), 1.0)
        return direct + (taken * change).sum("process"), change

    def balances(self, livestock: bool) -> list[Support]:
        """The world should produce what it will use."""
        base, weight = self._base, self._constants["balance_weight"]
        used, change = self._demand(self._use(), xr.ones_like(bare(base.population)))
        used = (used - (self._made.sum("country") * change).sum("process")).clip(min=0)
        made = bare(base.primary_production).sum("country")
        chosen = (bare(base.product_group).isin(ANIMAL_GROUPS) == livestock) & (made > 0)
        supports = []
        for name, target in (used / made)[chosen].to_series().items():
            quantity = self._ledger.quantity("production", labels(base.country), [str(name)])
            supports.append(Support("use", f"production WORLD {name}", quantity, target, weight))
        return supports if weight > 0 else []

    def closed(self) -> xr.Dataset:
        base, primary, use = self._base, self._primary(), self._use()
        world = base.assign(
            primary_production=primary.variable,
            use=use.transpose(*base.use.dims).variable,
            process_level=self._processing(primary, use).variable,
            population=base.population * self._ledger.settled(self._world.population),
        )
        sold = [
            xr.dot(self._group, bare(production(each)), dim="country") for each in (world, base)
        ]
        trade = base.trade * ratio(sold[0], sold[1], 1.0)
        return close_markets(world.assign(trade=trade), self._constants["use_firmness"])

    def _processing(self, primary: xr.DataArray, use: xr.DataArray) -> xr.DataArray:
        """Processing serves its trade region's own use first. Raw material beyond that goes into
        the products that the region trades, such as milk powder rather than fresh milk."""
        base = self._base

        def total(array: xr.DataArray) -> xr.DataArray:
            return xr.dot(self._group, array, dim="country", optimize=True)

        def of_input(array: xr.DataArray) -> xr.DataArray:
            return bare(array.sel(product=bare(base.process_input)))

        _, for_home = self._demand(use, self._group)
        _, for_world = self._demand(use, xr.ones_like(bare(base.population)))
        made, taken, trade = total(self._made), total(self._taken), bare(base.trade)
        foreign = trade.where(trade.exporter != trade.importer, 0.0)
        exports, imports = foreign.sum("importer"), foreign.sum("exporter")
        value = total(self._made * bare(base.price))

        def share_of_output(flow: xr.DataArray) -> xr.DataArray:
            shares = ratio(flow, made.sum("process")).clip(max=1)
            return ratio((value * shares).sum("product"), value.sum("product"))

        exported = share_of_output(exports)
        change = for_home * (1 - exported) + for_world * exported
        traded = share_of_output(exports + imports.rename(importer="exporter")) + 1e-3
        supply = ratio(total(primary), total(bare(base.primary_production)), 1.0)
        needs = of_input(taken)
        alike = membership(base.process_input, "product", labels(base["product"]))
        # An untraded raw material is processed where it is made, stage by stage.
        for stage in range(int(base.product_stage.max())):
            if stage:
                supply = ratio((made * change).sum("process"), made.sum("process"), 1.0)
            spare = xr.dot(alike, needs * (of_input(supply) - change), dim="process")
            extra = traded * of_input(ratio(spare, xr.dot(alike, needs * traded, dim="process")))
            bound = of_input(bare((base.product_traded == 0) & (base.product_stage == stage)))
            change = change.where(~bound, (change + extra).clip(min=_LEAST_PROCESSING))
        # Crushing leans towards the region's own harvest, as far as it rests on it.
        harvest, before = (total(bare(each)) for each in (primary, base.primary_production))
        home_grown = of_input(ratio(before, before + imports.rename(importer="exporter")))
        leaning = home_grown / 2 * of_input(bare(base.product_traded))
        change = change * (1 - leaning) + of_input(ratio(harvest, before, 1.0)) * leaning
        level = bare(base.process_level) * xr.dot(self._group, change, dim="exporter")
        return level.transpose("country", "process")


def _feed_growth(base: xr.Dataset, farms: xr.Dataset, tables: Tables) -> xr.DataArray:
    """For each Member State and product, how the need for its feed group changes."""
    rations = grid(tables["priors/rations"], "animal", "feed")

    def need(year: xr.Dataset) -> xr.DataArray:
        level = bare(year["level"]).sel(activity=labels(year.animal)).rename(activity="animal")
        energy = level * energy_need(year, tables).total
        return by_member(year, xr.dot(energy, rations, dim="animal"))

    before, after = need(base), need(base.assign({n: farms[n].variable for n in farms.data_vars}))
    groups = membership(base.product_feed, "feed", labels(rations.feed))
    overall = ratio(after.sum("feed"), before.sum("feed"), 1.0)
    growth = xr.dot(ratio(after, before, 1.0), groups, dim="feed")
    return growth.where(groups.sum("feed") > 0, overall).rename(member="country")
