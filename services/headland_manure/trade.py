"""Manure that regions with too much of it send to regions with room."""

import numpy as np
import xarray as xr

from headland_core.arrays import axis, bare, labels, ratio
from headland_core.errors import InputError, suggestion
from headland_core.tables import Tables


def outlets(members: list[str], tables: Tables) -> xr.DataArray:
    named = tables["priors/manure_practice"].outlets.str.split()
    for code in {code for codes in named for code in codes} - set(named.index):
        raise InputError(
            f"Table priors/manure_practice names the outlet '{code}'. "
            f"{suggestion(code, named.index)}"
        )
    matrix = [np.isin(members, named.get(member, [])) for member in members]
    coords = [axis("member", members), axis("recipient", members)]
    return xr.DataArray(np.array(matrix, float), coords=coords)


def manure_imports(
    field: xr.DataArray,
    recycled: xr.DataArray,
    allowed: xr.DataArray,
    country: xr.DataArray,
    outlet: xr.DataArray,
) -> xr.DataArray:
    """Net imports by region and nutrient, which add up to zero.

    A region sends away the stored manure that takes its nitrogen on the `field` over what is
    `allowed`: first within its country, then to the country's outlets. Regions receive in
    proportion to their room. What finds no room stays.
    """
    recycled = bare(recycled).transpose("region", "nutrient")
    stored = recycled.sel(nutrient="N").values
    over = (field.sel(nutrient="N") - allowed).values
    excess, room = np.clip(over, 0, stored.clip(min=0)), (-over).clip(min=0)
    per_nitrogen = ratio(recycled.values, stored[:, None])
    own = np.array(labels(country))
    routes = [(member, [member]) for member in dict.fromkeys(own)]
    routes += [(m, labels(outlet.recipient[outlet.sel(member=m) > 0])) for m, _ in routes]
    imports = np.zeros(recycled.shape)
    for member, recipients in routes:
        offered, wanted = excess * (own == member), room * np.isin(own, recipients)
        moved = min(offered.sum(), wanted.sum())
        if moved > 0:
            sent, received = offered * moved / offered.sum(), wanted * moved / wanted.sum()
            load = sent[:, None] * per_nitrogen
            imports += np.outer(received / moved, load.sum(axis=0)) - load
            excess, room = excess - sent, room - received
    return recycled.copy(data=imports)
