"""The rows of results.csv for Member States, trade regions, the EU and the world."""

from collections.abc import Iterator

import pandas as pd
import xarray as xr

from headland.results.rows import places, rows, summed
from headland_core.arrays import bare, labels


def market_rows(tree: xr.DataTree, case: str) -> Iterator[pd.DataFrame]:
    markets = tree[case]["markets"].to_dataset()
    region = markets.country_trade_region.to_series()
    members = list(dict.fromkeys(labels(tree[case]["farms"].region_country)))
    blocs = {name: list(region.index[region == name]) for name in labels(markets.exporter)}
    whole = {"EU27": members, "WORLD": list(region.index)}
    groups = places({code: [code] for code in members} | blocs | whole, markets.country)

    made, used = summed(markets.production, groups), summed(markets.use.sum("purpose"), groups)
    yield rows(made, "production", "1000 t")
    yield rows(used, "domestic_use", "1000 t")
    yield rows(
        (made - used).sel(
            place=members, product=labels(markets["product"][markets.product_traded == 1])
        ),
        "net_exports",
        "1000 t",
    )
    for purpose in ("food", "feed", "processing"):
        yield rows(summed(markets.use.sel(purpose=purpose), groups), f"{purpose}_use", "1000 t")
    # Baseline weights keep a change in who produces out of the mean price.
    weight = tree["baseline/markets"].production
    size = summed(weight, groups)
    price = summed(markets.producer_price * weight, groups) / size.where(size > 0)
    yield rows(price, "producer_price", "EUR/t")

    sides = {name: [name] for name in blocs} | {"EU27": sorted(set(region[members]))}
    sells = places(sides, markets.exporter)
    buys, trade = sells.rename(exporter="importer"), bare(markets.trade)
    inside = (summed(trade, sells) * buys).sum("importer")
    abroad = trade.where(trade.exporter != trade.importer).sum(["exporter", "importer"])
    for variable, flows in (
        ("exports", summed(trade.sum("importer"), sells)),
        ("imports", summed(trade.sum("exporter"), buys)),
    ):
        crossing = (flows - inside).where(abroad > 0, 0)
        yield rows(
            xr.concat([crossing, abroad.expand_dims(place=["WORLD"])], "place"), variable, "1000 t"
        )
