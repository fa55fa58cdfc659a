"""Puts the blocks together."""

import xarray as xr

from headland_core.errors import SolveError, listing
from headland_core.notes import Note
from headland_core.programme.compiler import Compiled
from headland_core.programme.solver import Solver
from headland_core.programme.template import Template
from headland_core.tables import Tables
from headland_supply.policy import Setting
from headland_supply.regional import activities, emissions, feed, fertiliser, land
from headland_supply.regional.pricing import Pricing
from headland_supply.regional.results import farm_results

BLOCKS = (activities, land, feed, fertiliser, emissions)
CALIBRATION_TOLERANCE = 1e-7


def adjusted(parameters: xr.Dataset, setting: Setting) -> xr.Dataset:
    """The template's data under a scenario."""
    for block in BLOCKS:
        parameters = block.adjust(parameters, setting)
    return parameters


def template(data: xr.Dataset) -> Template:
    model = Template(data)
    for block in BLOCKS:
        block.declare(model)
    return model


class RegionalModel:
    """The programmes of some regions under one scenario, ready to answer prices."""

    def __init__(self, parameters: xr.Dataset, setting: Setting) -> None:
        self.data = adjusted(parameters, setting)
        self.programme = Compiled(template(self.data)).fill(self.data)
        self.pricing = Pricing(self.data, self.programme.netput_names)
        self.solver = Solver(self.programme)

    def curves(self, signals: xr.DataArray) -> xr.Dataset:
        solution = self.solver.solve(self.pricing.prices(signals))
        slopes = self.solver.slopes(self.pricing.directions())
        level = solution.values.level / self.data.level_base.reset_coords(drop=True)
        return self.pricing.curves(signals, solution.netputs, slopes).assign(
            level=level.fillna(1.0)
        )

    def farms(self, signals: xr.DataArray) -> xr.Dataset:
        solution = self.solver.solve(self.pricing.prices(signals))
        return farm_results(self.data, solution.values, solution.duals, self.pricing, signals)


def calibrate(
    snapshot: xr.Dataset, setting: Setting, tables: Tables
) -> tuple[xr.Dataset, xr.Dataset, list[Note]]:
    """The parameters, the baseline as a farm result, and notes.

    The baseline is feasible by construction, as its residuals become parameters. It is optimal by
    construction, as the linear PMP terms close the first-order conditions at prior shadow prices.
    """
    constants = tables.constants("projection")
    money = (1 + constants["inflation"]) ** (snapshot.attrs["year"] - constants["prior_year"])
    rations, notes = feed.calibrate(snapshot, money, tables)
    data = activities.describe(snapshot).assign(land.calibrate(snapshot, tables)).assign(rations)
    data = data.assign(fertiliser.calibrate(snapshot, data, setting.nutrients, money, tables))
    data = data.assign(activities.calibrate(snapshot, data, tables))

    model = RegionalModel(data, setting)
    programme, signals = model.programme, model.pricing.baseline()
    data = data.assign(programme.hidden_costs(model.pricing.prices(signals)))
    baseline = farm_results(
        model.data,
        programme.variables.spread(programme.base, programme.regions),
        programme.constraints.spread(programme.base_dual, programme.regions),
        model.pricing,
        signals,
    )
    error = abs(RegionalModel(data, setting).curves(signals).level - 1).max("activity")
    if (error > CALIBRATION_TOLERANCE).any():
        failed = error.region[error > CALIBRATION_TOLERANCE].values
        raise SolveError(f"The supply model does not give back its baseline in {listing(failed)}.")
    return data, baseline, notes
