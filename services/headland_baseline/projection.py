"""The baseline: the base year carried to the target year, in that year's money."""

import xarray as xr

from headland_baseline.farming import project_farming
from headland_baseline.markets import project_markets
from headland_core.accounts.farming import by_member, main_yield
from headland_core.arrays import along, bare, look_up, ratio
from headland_core.errors import InputError
from headland_core.notes import Note
from headland_core.tables import Tables


def project(
    base: xr.Dataset, history: xr.Dataset, year: int, tables: Tables
) -> tuple[xr.Dataset, list[Note]]:
    """Prices, costs and rents keep their real value; payments keep their nominal value."""
    start, last = base.attrs["year"], int(history.year.max())
    if not start <= year <= last:
        raise InputError(f"The year {year} must lie between the base year {start} and {last}.")
    if year == start:
        return base, []
    constants, years = tables.constants("projection"), year - start
    inflation = (1 + constants["inflation"]) ** years
    farming, notes = project_farming(base, history, year, tables)
    world = project_markets(base, farming, history, year, tables)
    growth = look_up(tables["priors/trade_regions"].growth, base.country_trade_region)
    content = along(tables["coefficients/crops"].n, "activity")

    def harvested(snapshot: xr.Dataset) -> xr.DataArray:
        return by_member(
            base, (bare(snapshot.level) * main_yield(snapshot) * content).sum("activity")
        )

    fertiliser = (
        harvested(farming) / harvested(base) * (1 - constants["nutrient_efficiency"]) ** years
    )
    baseline = world.assign({name: farming[name].variable for name in farming.data_vars})
    baseline = baseline.assign(
        cost=base.cost * inflation * ratio(main_yield(farming), main_yield(base), 1.0),
        land_rent=base.land_rent * inflation,
        farm_price=base.farm_price * inflation,
        price=base.price * inflation,
        income=base.income * inflation * (1 + growth) ** years,
        mineral_fertiliser=base.mineral_fertiliser * fertiliser,
        emission_intensity=base.emission_intensity * (1 - constants["intensity_decline"]) ** years,
    )
    return baseline.assign_attrs(year=year), notes
