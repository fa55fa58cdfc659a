"""Variable costs, payments and rents, from FADN's group means or else from priors."""

import pandas as pd
import xarray as xr

from headland_core.accounts.farming import by_region
from headland_core.arrays import along, axis, bare, grid, labels, ratio
from headland_core.tables import Tables
from headland_database.prices import price_level
from headland_database.topics import FADN_VARIABLES

_OVERHEAD_RANGE = (0.08, 0.5)


def fadn_totals(rows: pd.DataFrame, year: int) -> pd.DataFrame:
    """Sector totals by country and type of farming, for the nearest year within three."""
    rows = rows[rows.publisher == "fadn"]
    rows = rows.assign(distance=(rows.year - year + 0.1).abs())
    rows = rows[rows.distance == rows.groupby("region").distance.transform("min").clip(upper=3.2)]
    means = rows.pivot(index=["region", "code"], columns="variable", values="value")
    means = means.reindex(columns=list(FADN_VARIABLES)).astype(float).dropna(subset="SE025")
    return means.mul(means.SYS02, axis=0)


def costs_and_payments(
    farming: xr.Dataset, farm_price: xr.DataArray, fadn: pd.DataFrame, year: int, tables: Tables
) -> xr.Dataset:
    """Costs are shares of revenue, net of the young animals taken in."""
    activities, priors = tables["codes/activities"], tables["priors/activities"]
    members = tables["priors/land"].index
    value = bare(farming.output) * by_region(farming, farm_price)
    gross = value.clip(min=0).sum("good")
    added = value.sum("good").clip(min=0.3 * gross)

    usual = tables["priors/farm_types"].overheads
    overheads = (fadn.SE336 / fadn.SE131).clip(*_OVERHEAD_RANGE)
    overheads = pd.DataFrame(
        {kind: [overheads.get((c, kind), usual[kind]) for c in members] for kind in usual.index},
        index=members,
    ).fillna(usual)
    overheads = overheads[activities.farm_type].set_axis(activities.index, axis=1)
    shares = {
        "seed": along(priors.seed, "activity"),
        "protection": along(priors.protection, "activity"),
        "overheads": by_region(farming, grid(overheads, "member", "activity")),
    }
    cost = xr.concat([added * share for share in shares.values()], dim=axis("input", shares))

    sector = fadn.groupby(level=0).sum().reindex(members)
    land = tables["priors/land"][["rent", "payment"]] * price_level(year, tables)
    rented = tables.constants("projection")["rented_share"]
    on_crops, on_animals = (
        sector[name].clip(lower=0) / sector.SE025 for name in ("SE610", "SE615")
    )
    payment = (sector.SE600 / sector.SE025 - on_crops - on_animals).fillna(land.payment)
    rent = (sector.SE375 / sector.SE025 / rented).fillna(land.rent)

    def regional(series: pd.Series) -> xr.DataArray:
        return by_region(farming, along(series.fillna(0.0), "member"))

    level, group = bare(farming.level), bare(farming.activity_group)
    farmland = level.where(bare(farming.activity_land) != "", 0).sum("activity")
    coupled = 0 * level
    for rate, groups in (
        (on_crops, ["cereals", "oilseeds", "other_arable", "permanent"]),
        (on_animals, ["dairy", "beef", "sheep"]),
    ):
        # FADN gives coupled payments as totals; they are spread by value added.
        weight = added.where(group.isin(groups), 0)
        total = _national(farming, farmland) * regional(rate)
        coupled = coupled + weight * ratio(
            total, _national(farming, (weight * level).sum("activity"))
        )
    return xr.Dataset(
        {
            "cost": cost,
            "coupled_premium": coupled,
            "area_payment": regional(payment),
            "land_rent": regional(rent),
        }
    )


def _national(farming: xr.Dataset, array: xr.DataArray) -> xr.DataArray:
    """For each region, the sum over its country."""
    return along(
        array.to_series().groupby(labels(farming.region_country)).transform("sum"), "region"
    )
