"""Crushing, sugar and dairies, and the balances of the products that FAOSTAT leaves out."""

import numpy as np
import pandas as pd
import xarray as xr

from headland_core.arrays import along, axis, bare, grid, labels, look_up, ratio
from headland_core.tables import Tables

_EXTRACTION_RANGE = (0.8, 1.2)
_FRESH_FAT_RANGE = (0.005, 0.045)
_CAKE_PER_OUTPUT = {
    "MILK": 0.075,
    "BEEF": 0.55,
    "SGMT": 0.6,
    "PORK": 0.5,
    "POUM": 0.9,
    "EGGS": 0.55,
}
_FED = {"SMIP": 0.15, "WHEP": 0.5}


def processes(balance: xr.Dataset, tables: Tables) -> xr.Dataset:
    """`process_level`, `process_output` and `primary_production`, from one year's balances."""
    coefficients = tables["coefficients/processes"].coefficient
    inputs = (
        coefficients[coefficients < 0]
        .reset_index()
        .groupby("process", sort=False)["product"]
        .first()
    )
    table = coefficients.unstack().reindex(index=inputs.index, columns=labels(balance["product"]))
    usual = grid(table.fillna(0.0), "process", "product")
    output = usual.expand_dims(country=balance.get_index("country")).copy()
    level = xr.zeros_like(output.isel(product=0, drop=True))
    primary = balance.production.copy()

    reported = tables["mappings/food_balances"].index
    for process, source in inputs[inputs.isin(reported) & (inputs != "MILK")].items():
        level.loc[:, process] = throughput = balance.processing.sel(product=source, drop=True)
        for product in table.columns[table.loc[process] > 0].intersection(reported):
            made, rate = (
                balance.production.sel(product=product, drop=True),
                table.loc[process, product],
            )
            found = ratio(made, throughput, rate).clip(*(rate * end for end in _EXTRACTION_RANGE))
            output.loc[:, process, product] = found
            # Sugar beyond what beet can give is cane sugar; other excess is a mismatch of sources.
            cane = (made - throughput * found).clip(min=0)
            primary.loc[:, product] = cane.where((cane > 0.1 * made) & (product == "SUGA"), 0)

    milk = balance.sel(product="MILK", drop=True)
    collected = (milk.production - milk.feed - milk.other).clip(min=0.5 * milk.production)
    level.loc[:, "collect_milk"] = collected
    made = _dairy_products(collected, balance.production, table, tables)
    for product, amount in made.items():
        level.loc[:, table[product].idxmax()] = amount
        primary.loc[:, product] = 0
    # Fresh products take the fat that the others leave, as far as is plausible.
    output.loc[:, "make_fresh", "MFAT"] = 0
    spare = xr.dot(level, output.sel(product="MFAT", drop=True), dim="process")
    output.loc[:, "make_fresh", "MFAT"] = -ratio(spare, made["FRMI"]).clip(*_FRESH_FAT_RANGE)
    return xr.Dataset(
        {"process_level": level, "process_output": output, "primary_production": primary},
        coords={"process_input": along(inputs, "process")},
    )


def _dairy_products(
    collected: xr.DataArray, production: xr.DataArray, table: pd.DataFrame, tables: Tables
) -> dict[str, xr.DataArray]:
    """Butter and cream as reported, within the fat there is; the rest by shares of the protein."""

    def content(product: str, part: str) -> float:
        return -table.loc[table[product].idxmax(), part]

    made = {name: bare(production.sel(product=name)) for name in ("BUTT", "CREM")}
    fat = sum(amount * content(name, "MFAT") for name, amount in made.items())
    room = ratio(0.65 * collected * table.loc["collect_milk", "MFAT"], fat).clip(max=1)
    made = {name: amount * room for name, amount in made.items()}
    protein = collected * table.loc["collect_milk", "MPRO"]
    protein = protein - sum(amount * content(name, "MPRO") for name, amount in made.items())
    kinds = tables["priors/trade_regions"].dairy
    kind = look_up(kinds, along(tables["codes/countries"].trade_region, "country"))
    for name, shares in tables["priors/dairy"].items():
        made[name] = protein * look_up(shares, kind) / content(name, "MPRO")
    return made


def uses(
    balance: xr.Dataset, world: xr.Dataset, made: xr.DataArray, net_imports: xr.DataArray
) -> xr.DataArray:
    """Use by purpose, without the processing that the model represents.

    Reported products keep their reported use. For cakes and dairy products, a trade region uses
    what it makes and imports, and its countries share that by livestock output or milk drunk.
    """
    modelled = balance["product"].isin(world.process_input.values)
    other = balance.other + balance.processing.where(~modelled, 0)
    available = balance.production + balance.imports - balance.exports
    accounted = balance.food + balance.feed + balance.other + balance.processing
    stocks = (available - accounted).clip(min=0).where(bare(world.product_traded) == 1, 0)
    parts = {"food": balance.food, "feed": balance.feed, "other": other, "stocks": stocks}
    use = xr.concat(list(parts.values()), dim=axis("purpose", parts))
    use = use.transpose("country", "product", "purpose").copy()
    use.loc[:, "MILK", "food"] = 0

    region = pd.Series(labels(world.country_trade_region), labels(world.country))
    animals = (balance.production * along(pd.Series(_CAKE_PER_OUTPUT), "product")).sum("product")
    drunk = (balance.food + balance.processing).sel(product="MILK")
    for product in labels(world["product"]):
        group = world.product_group.sel(product=product).item()
        if group not in ("cakes", "dairy") or balance.food.sel(product=product).any():
            continue
        own = made.sel(product=product).to_series().groupby(region).sum()
        total = np.maximum(own + net_imports.sel(product=product).to_series(), 0.05 * own)
        key = (animals if group == "cakes" else drunk).to_series()
        amount = ratio(key, key.groupby(region).transform("sum")) * total[region].to_numpy()
        fed = 1.0 if group == "cakes" else _FED.get(product, 0.0)
        use.loc[:, product, "feed"] = amount.to_numpy() * fed
        use.loc[:, product, "food"] = amount.to_numpy() * (1 - fed)
    return use
