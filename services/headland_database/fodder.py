"""Yields of grass and other fodder, which statistics do not give, from what the animals eat."""

import pandas as pd
import xarray as xr

from headland_core.arrays import bare, labels, ratio
from headland_core.nutrition import energy_need
from headland_core.schemas.snapshot import ASSUMED
from headland_core.tables import Tables
from headland_database.figures import Figures

_FORAGE = ["GRAS", "OFAR", "MAIF", "ROOF"]
_UNMEASURED = ["GRAS", "OFAR"]


def fit_fodder_yields(yields: Figures, farming: xr.Dataset, tables: Tables) -> None:
    """Where a region would grow less forage than its animals' usual rations hold, or far more,
    moves the prior yields most of the way to closing the gap. Published yields stay."""
    constants, feeds = tables.constants("database"), tables["coefficients/feeds"].loc[_FORAGE]
    level: pd.DataFrame = bare(farming.level).to_pandas()
    animals = labels(farming.animal)
    need = level[animals] * bare(energy_need(farming, tables).total).to_pandas()
    eaten = need @ tables["priors/rations"].loc[animals, _FORAGE] / (1 - constants["forage_loss"])
    grown = level[_FORAGE] * yields.value[_FORAGE] * feeds.gross_energy * feeds.digestibility
    free = yields.origin[_UNMEASURED] == ASSUMED
    flexible = grown[_UNMEASURED].where(free, 0.0).sum(axis=1)
    # Grass makes up for missing fodder maize, but spare maize goes to biogas.
    short = (eaten - grown).drop(columns=_UNMEASURED).sum(axis=1).clip(lower=0)
    wanted = eaten[_UNMEASURED].sum(axis=1) + short - grown[_UNMEASURED].sum(axis=1) + flexible
    closing = ratio(wanted, flexible, 1.0).clip(lower=0)
    closing = (closing * 0 + 1).clip(closing, closing * constants["forage_surplus"])
    factor = (closing ** constants["forage_fit"]).clip(
        constants["least_forage_factor"], constants["most_forage_factor"]
    )
    fitted = yields.value[_UNMEASURED].mul(factor, axis=0)
    fitted = fitted.clip(upper=constants["highest_forage_yield"])
    yields.revise(fitted.where(free), "moved towards what the region's animals eat")
