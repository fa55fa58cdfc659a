"""Mineral fertiliser follows the harvest, and a trend in use per tonne harvested."""

import xarray as xr

from headland_baseline.estimator import Support
from headland_baseline.farming import Farming
from headland_baseline.ledger import Ledger
from headland_baseline.trends import given_path
from headland_core.arrays import along, bare, labels, ratio
from headland_core.tables import Tables


class Fertiliser:
    def __init__(self, ledger: Ledger, base: xr.Dataset, farming: Farming, tables: Tables) -> None:
        self._ledger, self._farming = ledger, farming
        used = bare(base.mineral_fertiliser).sel(member=farming.output.member)
        content = along(tables["coefficients/crops"].n, "activity")
        harvest = farming.output * content.reindex_like(farming.output, fill_value=0).fillna(0)
        shares = ratio(harvest, harvest.sum("activity"))
        # Farmers fertilise for a normal harvest, whatever the base year's weather was.
        yields = farming.output_series[1]
        normal = (shares * yields.copy(data=ledger.paths[yields.values, 0])).sum("activity")
        decline = (1 - tables.constants("projection")["nutrient_efficiency"]) ** ledger.span.elapsed
        intensity = given_path(ratio(xr.ones_like(used), normal, 1.0) * decline)
        self._intensity = ledger.add_series("fertiliser", intensity, used)
        self._amounts = used * shares
        ledger.add_terms("fertiliser", self._amounts, *farming.output_series, self._intensity)
        ledger.add_names("fertiliser", {name: {name: 1.0} for name in labels(used.nutrient)})

    def supports(self, history: xr.Dataset) -> list[Support]:
        if "mineral_fertiliser" not in history:
            return []
        past = bare(history.mineral_fertiliser).rename(nutrient="item")
        return self._farming.trend_supports("fertiliser", past, "fertiliser")

    def projected(self) -> xr.DataArray:
        area, yields = (self._ledger.settled(each) for each in self._farming.output_series)
        return (self._amounts * area * yields).sum("activity") * self._ledger.settled(
            self._intensity
        )
