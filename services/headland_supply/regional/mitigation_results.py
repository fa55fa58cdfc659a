"""What the options taken up change in a farm result."""

import xarray as xr

from headland_core.arrays import bare, labels, ratio
from headland_supply.regional.variants import by_activity

MONEY = ("option_cost", "option_revenue", "option_subsidy")
REPORTED = ("idled_land", "uptake", "supplement_nitrogen")


def mitigated(data: xr.Dataset, values: xr.Dataset, gross: xr.DataArray) -> xr.Dataset:
    """From the `gross` emissions by variant and source: the `emissions` that remain, and the
    further `output`, `feed_need`, `nutrient_need` and `idled_land`.
    Money is in 1000 EUR by variant. Where
    options are open, there are also `uptake` by activity and `supplement_nitrogen` by animal."""
    if "treated" not in values:
        return _unmitigated(data, values, gross)
    own, treated = data.reset_coords(drop=True), values.treated

    def for_variants(array: xr.DataArray) -> xr.DataArray:
        return xr.dot(array, own.adopts, dim="adopter", optimize=True)

    def effect(name: str, dim: str) -> xr.DataArray:
        summed = xr.dot(own[name], treated, dim="option")
        return summed.rename(adopter=dim).reindex({dim: labels(data[dim])}, fill_value=0.0)

    gross = gross + effect("treated_emissions", "variant")
    share = ratio(treated, xr.dot(values.exposed, own.measured_in, dim="basis"))
    removed = for_variants(xr.dot(share, own.removal, dim="option", optimize=True))
    measured_in = for_variants(own.measured_in)
    on_source = measured_in.sel(basis=labels(data.source)).rename(basis="source")
    weight = xr.dot(gross, on_source, dim="source", optimize=True)
    weight = weight.where(on_source.any("source"), values.variant_level) * own.eligible
    part = ratio(weight, for_variants(xr.dot(weight, own.adopts, dim="variant", optimize=True)))
    taken = by_activity(data, weight * for_variants(share))
    return xr.Dataset(
        {
            "emissions": gross * (1 - removed),
            "output": effect("treated_output", "variant"),
            "feed_need": effect("treated_need", "livestock"),
            "nutrient_need": effect("treated_nitrogen", "crop_group") * bare(data.nutrient == "N"),
            "idled_land": xr.dot(own.treated_land, treated, dim=["adopter", "option"]),
            "uptake": ratio(taken, by_activity(data, weight)),
            "supplement_nitrogen": by_activity(data, effect("treated_supplement", "livestock")),
            **{name: (for_variants(own[name] * treated) * part).sum("option") for name in MONEY},
        }
    )


def _unmitigated(data: xr.Dataset, values: xr.Dataset, gross: xr.DataArray) -> xr.Dataset:
    """Regions with no open option report zeros beside those that have one."""
    nothing = xr.zeros_like(values.variant_level)
    result = xr.Dataset(
        {"emissions": gross, "feed_need": 0.0, "nutrient_need": 0.0}
        | {"idled_land": xr.zeros_like(values.land)}
        | dict.fromkeys(("output", *MONEY), nothing)
    )
    if "treated_scale" not in data:
        return result
    return result.assign(
        uptake=by_activity(data, 0 * bare(data.eligible)),
        supplement_nitrogen=xr.zeros_like(bare(data.days)),
    )
