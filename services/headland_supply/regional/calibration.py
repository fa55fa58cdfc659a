"""Makes the baseline the optimum of every region's programme."""

from dataclasses import replace

import xarray as xr

from headland_core.arrays import along, bare, labels, ratio
from headland_core.errors import SolveError, listing
from headland_core.notes import Note
from headland_core.tables import Tables
from headland_supply.policy import Rule, Setting
from headland_supply.regional import (
    activities,
    feed_calibration,
    fertiliser_calibration,
    inputs,
    land,
    land_use,
    limits,
    mitigation_calibration,
    pmp,
    quotas,
    variants,
)
from headland_supply.regional.model import RegionalModel

CALIBRATION_TOLERANCE = 1e-6
_FAR_FROM_PRIOR = 0.7


def calibrate(
    snapshot: xr.Dataset, setting: Setting, tables: Tables
) -> tuple[xr.Dataset, xr.Dataset, list[Note]]:
    """The parameters, the baseline as a farm result, and notes.

    The baseline is feasible by construction, as its residuals become parameters. It is optimal by
    construction, as the linear PMP terms close the first-order conditions at prior shadow prices.
    """
    data, notes = _from_priors(snapshot, setting, tables)
    model = RegionalModel(data, setting)
    signals = model.pricing.baseline()
    data = data.assign(model.programme.hidden_costs(model.pricing.prices(signals)))
    data = data.assign(level_pmp=data.level_pmp + land_use.hidden_costs(model.data))
    if (data.milk_quota_dual > 0).any() or (data.sugar_quota_dual > 0).any():
        # The priors describe farms that are free to expand.
        lifted = Rule(tuple(labels(data.region)), ("COMI", "SUGB"), None)
        model = RegionalModel(
            data, replace(setting, policy=replace(setting.policy, quotas=(lifted,)))
        )
    data = data.assign(pmp.fit(data, model.level_responses(), tables))

    data = data.assign(surplus_offset=xr.zeros_like(bare(data.area_payment)))
    baseline = _reproduced(RegionalModel(data, setting))
    offset = bare(baseline.account.sum(["activity", "entry"]) - baseline.surplus)
    baseline = baseline.assign(surplus=baseline.surplus + offset)
    benefits, remarks = mitigation_calibration.calibrate(data, setting, tables)
    data = data.assign(benefits)
    return (
        data.assign(surplus_offset=offset),
        baseline,
        notes + remarks + _elasticity_notes(data, tables),
    )


def _reproduced(model: RegionalModel) -> xr.Dataset:
    """The baseline as a farm result, if solving with no calibration bounds gives it back."""
    programme, signals = model.programme, model.pricing.baseline()
    solution = model.solver.solve(model.pricing.prices(signals))
    base = programme.variables.spread(programme.base, programme.regions)
    size = programme.variables.spread(programme.scale, programme.regions)
    errors = [
        ratio(abs(solution.values[name] - base[name]), size[name]).max(base[name].dims[1:])
        for name in ("level", "variant_level", "feed_eaten")
    ]
    error = xr.concat(errors, "variable").max("variable")
    if failed := labels(error.region[error > CALIBRATION_TOLERANCE]):
        raise SolveError(f"The supply model does not give back its baseline in {listing(failed)}.")
    duals = programme.constraints.spread(programme.base_dual, programme.regions)
    return model.results(replace(solution, values=base, duals=duals), signals)


def _from_priors(
    snapshot: xr.Dataset, setting: Setting, tables: Tables
) -> tuple[xr.Dataset, list[Note]]:
    constants = tables.constants("projection")
    money = (1 + constants["inflation"]) ** (snapshot.attrs["year"] - constants["prior_year"])
    data = variants.calibrate(activities.describe(snapshot), tables)
    rations, notes = feed_calibration.calibrate(snapshot, data, money, tables)
    data = data.assign(land.calibrate(snapshot, tables)).assign(rations)
    data = data.assign(
        fertiliser_calibration.calibrate(snapshot, data, setting.nutrients, money, tables)
    )
    data = data.assign(pmp.calibrate(data, money, tables))
    for block in (inputs, land_use, limits, quotas):
        data = data.assign(block.calibrate(data, tables))
    return data, notes


def _elasticity_notes(data: xr.Dataset, tables: Tables) -> list[Note]:
    weight = bare(data.level_base.where(~data.activity_group.isin(pmp.UNFITTED), 0))
    mean = ratio((bare(data.elasticity) * weight).sum("region"), weight.sum("region"))
    prior = along(tables["priors/activities"].elasticity, "activity").sel(activity=mean.activity)
    low = mean[(mean > 0) & (mean < _FAR_FROM_PRIOR * prior)].to_series()
    cases = listing((f"{name} {value:.2f}" for name, value in low.items()), 20)
    text = f"Land and fodder keep these mean elasticities well below their priors: {cases}."
    return [Note("supply", text)] * bool(cases)
