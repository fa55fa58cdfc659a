"""Why emissions fell: technology, less production or a changed mix."""

import xarray as xr

from headland_core.arrays import axis, bare, ratio

CAUSES = ("technology", "production", "mix")


def split_abatement(
    baseline: xr.Dataset, before: xr.DataArray, farms: xr.Dataset, after: xr.DataArray
) -> xr.DataArray:
    """The cut from `before` to `after` in three steps, which add up to it exactly.

    Production scales all of a region's activities by the change in its sales at baseline prices.
    The mix takes each activity from there to its own output. Technology is what is left: the
    change in emissions per unit of output.
    """
    sold = ~bare(baseline.good_kind).isin(["fodder", "young"])
    price = bare(baseline.price).where(sold, 0.0)
    was, now = ((bare(case.output) * price).sum(["activity", "good"]) for case in (baseline, farms))
    scaled = before * ratio(now, was, 1.0)
    growth = ratio(bare(farms.main_output), bare(baseline.main_output)).where(
        bare(baseline.main_output) > 0, ratio(bare(farms.level), bare(baseline.level), 1.0)
    )
    mixed = before * growth
    return xr.concat([mixed - after, before - scaled, scaled - mixed], dim=axis("cause", CAUSES))
