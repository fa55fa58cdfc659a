"""The flows and gross balances of one farm result."""

import xarray as xr

from headland_core import linear
from headland_core.arrays import bare, labels, ratio
from headland_manure.trade import manure_imports


def balance(coefficients: xr.Dataset, farms: xr.Dataset) -> xr.Dataset:
    """The gross balance as Eurostat defines it.

    By activity, an animal's surplus is what its manure loses before the field, and a crop's is
    what it gets less what it gives. Straw that is eaten counts against the animal.
    """
    coefficients = coefficients.sel(region=labels(farms.region))
    amount = linear.apply(coefficients, farms)
    nutrients = labels(farms.nutrient)

    def of(kind: str, flows: xr.DataArray = amount) -> xr.DataArray:
        picked = flows.sel(flow=[f"{kind}_{nutrient}" for nutrient in nutrients])
        return picked.drop_vars("flow").rename(flow="nutrient").assign_coords(nutrient=nutrients)

    field = of("field").sum("activity")
    farmland = bare(farms.level).where(bare(farms.activity_land) != "", 0).sum("activity")
    imports = manure_imports(
        field,
        of("recycled").sum("activity"),
        bare(coefficients.manure_limit) * farmland,
        farms.region_country,
        coefficients.outlet,
    )
    spread = bare(farms.manure_spread)
    by_area = ratio(bare(farms.level) * (bare(farms.activity_land) != ""), farmland)
    weights = ratio(spread, spread.sum("activity")).where(spread.sum("activity") > 0, by_area)
    fodder = _fodder_moved(of("removed", bare(coefficients.per_feed)), farms)
    confined = of("confinement").sel(activity=labels(farms.animal)).rename(activity="animal")
    arrays = {
        "amount": amount,
        "confined": confined * bare(coefficients.system_share),
        "manure_imports": imports,
        "surplus": of("surplus") + weights * (field + imports) - of("field") + fodder,
    }
    return xr.Dataset(arrays, attrs={"manure": coefficients.attrs["manure"]})


def _fodder_moved(content: xr.DataArray, farms: xr.Dataset) -> xr.DataArray:
    """Takes the removal of fodder from the animals that eat it to the crops that grow it."""
    grown = [name for name in labels(farms.feed) if name in labels(farms.activity)]
    fodder = (content * bare(farms.feed_eaten)).sel(feed=grown)
    eaten, harvested = (
        part.reindex(activity=labels(farms.activity), fill_value=0)
        for part in (
            fodder.sum("feed").rename(animal="activity"),
            fodder.sum("animal").rename(feed="activity"),
        )
    )
    return eaten - harvested
