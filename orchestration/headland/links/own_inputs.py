"""What linked models can set in Headland, and the scenario keys that it comes to."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
import xarray as xr

from headland.links.variables import Arrays, Variable
from headland.model import Model
from headland.scenario import Scenario, load_scenario
from headland.scenario.codes import Codebook
from headland_core.accounts.farming import by_member, main_yield
from headland_core.arrays import bare, labels
from headland_core.errors import InputError

FUELS = {"BIOE": "ethanol", "BIOD": "biodiesel"}
_LEAST_ENERGY_CROPS = 1e-6
"""Of the arable land. Some area must be reserved for its marginal cost to exist."""


class OwnInputs:
    """The inputs of one model. All are optional, and come on top of the scenario's own keys."""

    def __init__(self, model: Model) -> None:
        self._baseline, farms = model.baseline, model.cube("farms")
        self._codes, self._money = Codebook(self._baseline), f"EUR_{model.info['year']}"
        arable = bare(farms.land.sel(land_type="arable"))
        self.arable = by_member(farms, arable).to_series()
        self.farmland = by_member(farms, farms.land.sum("land_type")).to_series()
        self.potential = by_member(farms, farms.potential_land).to_series()
        energy_yield = main_yield(self._baseline).sel(activity="NECR", drop=True)
        self.energy_yield = by_member(farms, arable * energy_yield).to_series() / self.arable

    def variables(self) -> list[Variable]:
        countries, fuels = {"region": list(self.arable.index)}, {"item": list(FUELS)}
        eaten = self._baseline.use.sel(purpose="food", country=countries["region"]).any("country")
        foods = self._baseline.product_group[eaten]
        table: list[tuple[str, str, dict[str, Any], Any, str]] = [
            ("carbon_price", f"{self._money}/t CO2e", {}, "mean", "On the emissions of EU farms"),
            ("energy_crop_area", "1000 ha", countries, "sum", "Arable land under energy crops"),
            ("energy_crop_demand", "1000 t DM", countries, "sum", "The same, as its harvest"),
            ("biofuel_demand", "1000 t", countries | fuels, "sum", "At baseline prices"),
            ("second_generation_share", "1", fuels, "mean", "Of the EU's biofuel demand"),
            *(
                (
                    f"{name}_feedstocks",
                    "1",
                    {"item": self._feedstocks(fuel)},
                    "mean",
                    "Shares that add to 1",
                )
                for fuel, name in FUELS.items()
            ),
            ("available_land", "1000 ha", countries, "sum", "The land that could be farmed"),
            ("new_forest", "1000 ha", countries, "sum", "Taken from the available land"),
            ("land_use_co2", "1000 t CO2", countries, "sum", "Reported beside farm emissions"),
            ("income", "1", countries, "mean", "Consumers' income, against the baseline"),
            (
                "food_demand",
                "1",
                countries | {"item": [*labels(foods["product"]), *dict.fromkeys(labels(foods))]},
                "mean",
                "Of products or their groups, against the baseline",
            ),
            (
                "input_price",
                "1",
                countries | {"item": self._codes.items("inputs", None)},
                "mean",
                "Against the baseline",
            ),
        ]
        return [Variable(*row, optional=True) for row in table]

    def _feedstocks(self, fuel: str) -> list[str]:
        makes = (self._baseline.process_output.sel(product=fuel) > 0).any("country")
        products = labels(self._baseline.process_input[makes])
        groups = labels(self._baseline.product_group.sel(product=products))
        return list(dict.fromkeys([*products, *groups]))

    def energy_area(self, inputs: Arrays) -> pd.Series:
        """1000 ha in the countries that have a value."""
        parts = [
            _series(inputs, "energy_crop_area"),
            _series(inputs, "energy_crop_demand") / self.energy_yield,
        ]
        area = pd.concat(parts).dropna()
        if area.index.has_duplicates:
            raise InputError(
                "Give a country its energy_crop_area or its energy_crop_demand, not both."
            )
        return area

    def scenario(
        self, base: Scenario, inputs: Arrays, area: pd.Series, price: pd.Series | None
    ) -> Scenario:
        """`area` and `price` are those of energy crops. What a key refuses is refused here."""
        keys = base.model_dump(mode="json", exclude_defaults=True, exclude={"links"})
        if "carbon_price" in inputs:
            keys["carbon_price"] = float(inputs["carbon_price"])
        least = _LEAST_ENERGY_CROPS * self.arable[area.index]
        reserved = area.mask((area >= 0) & (area < least), least)
        rules = [
            (
                "energy_crops",
                {"regions": [c], "area": size, "price": None if price is None else price[c]},
            )
            for c, size in reserved.items()
        ]
        for key, rule in (*rules, *self._biofuels(inputs), *self._changes(inputs)):
            keys.setdefault(key, []).append(rule)
        try:
            return load_scenario(keys)
        except InputError as error:
            raise InputError(f"A linked value cannot be used. {error}") from None

    def _biofuels(self, inputs: Arrays) -> Iterator[tuple[str, dict[str, Any]]]:
        for (country, fuel), demand in _series(inputs, "biofuel_demand").items():
            # A market needs some demand to have a price.
            demand = demand or 1e-6
            yield "biofuels", {"regions": [country], "items": [fuel], "demand": demand}
        for fuel, share in _series(inputs, "second_generation_share").items():
            yield "biofuels", {"items": [fuel], "second_generation": _percent(share)}
        for fuel, name in FUELS.items():
            shares = _series(inputs, f"{name}_feedstocks")
            if len(shares):
                yield "biofuels", {"items": [fuel], "feedstocks": shares.map(_percent).to_dict()}

    def _changes(self, inputs: Arrays) -> Iterator[tuple[str, dict[str, Any]]]:
        land = _series(inputs, "available_land").combine_first(self.potential)
        land = land.sub(_series(inputs, "new_forest"), fill_value=0) / self.potential
        for country, factor in land[land != 1].items():
            yield (
                "shocks",
                {"what": "potential_land", "regions": [country], "change": _percent(factor - 1)},
            )
        for country, factor in _series(inputs, "income").items():
            yield "incomes", {"regions": [country], "change": _percent(factor - 1)}
        for name, what in (("food_demand", "demand"), ("input_price", "input_price")):
            for (country, item), factor in _series(inputs, name).items():
                if what != "demand" or self._is_eaten(item, country):
                    change = {"regions": [country], "items": [item], "change": _percent(factor - 1)}
                    yield "shocks", {"what": what, **change}

    def _is_eaten(self, item: str, country: str) -> bool:
        return self._codes.present("demand", self._codes.items("products", [item]), [country])


def _series(inputs: Arrays, name: str) -> pd.Series:
    array: xr.DataArray | None = inputs.get(name)
    return pd.Series(dtype=float) if array is None else array.to_series().dropna()


def _percent(fraction: float) -> str:
    return f"{100 * fraction:.12f}%"
