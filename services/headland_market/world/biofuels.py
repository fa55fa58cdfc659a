"""A scenario's biofuel demand, second-generation output and feedstock split."""

import numpy as np
import xarray as xr

from headland_core.arrays import labels, ratio
from headland_core.errors import InputError, listing, suggestion
from headland_market.policy import Biofuel, Policy, chosen


class Biofuels:
    """Arrays by country, at baseline prices."""

    def __init__(self, parameters: xr.Dataset, policy: Policy) -> None:
        self._parameters = parameters
        self.other_use = parameters.use.sel(purpose="other").values.copy()
        self.process_level = parameters.process_level.values.copy()
        self.tied: list[tuple[np.ndarray, np.ndarray]] = []
        """Countries, and the shares in which their processes must run."""
        share = np.zeros(self.other_use.shape)
        for change in policy.biofuels:
            fuels = labels(parameters["product"][parameters.product_group == "biofuels"])
            if change.product not in fuels:
                hint = suggestion(change.product, fuels)
                raise InputError(f"'{change.product}' is no biofuel. {hint}")
            fuel = labels(parameters["product"]).index(change.product)
            countries = chosen(parameters.country, change.countries)
            self._set_demand(change, countries, fuel)
            if change.second_generation_share is not None:
                self._require(change, countries, "exporter", fuel, "makes")
                share[countries, fuel] = change.second_generation_share
            if change.feedstock_shares:
                self._split(change, countries, fuel)
        self.second_generation = share * self.other_use

    def _set_demand(self, change: Biofuel, countries: np.ndarray, fuel: int) -> None:
        base = self._parameters.use.sel(purpose="other").values[countries, fuel]
        if not base.any():
            raise InputError(
                f"The baseline has no use of {change.product} in {listing(change.countries)}."
            )
        if change.demand is not None:
            self.other_use[countries, fuel] = change.demand * base / base.sum()
        self.other_use[countries, fuel] *= 1 + change.change

    def _require(
        self, change: Biofuel, countries: np.ndarray, side: str, product: int, verb: str
    ) -> None:
        """A market that the baseline lacks has no price to start from."""
        parameters = self._parameters
        uses = parameters.use.sel(purpose="other", product=change.product).values > 0
        regions = sorted(set(parameters.country_trade_region.values[countries & uses]))
        total = parameters.trade[product].sum("importer" if side == "exporter" else "exporter")
        if lacking := [region for region in regions if not total.sel({side: region}) > 0]:
            name = labels(parameters["product"])[product]
            raise InputError(f"In the baseline {listing(lacking)} {verb} no {name}.")

    def _split(self, change: Biofuel, countries: np.ndarray, fuel: int) -> None:
        """Each country keeps its output. Within a group, feedstocks keep their baseline shares."""
        parameters = self._parameters
        rate = parameters.process_output.values[countries, :, fuel].clip(min=0)
        made, makes = self.process_level[countries] * rate, rate.any(axis=0)
        feedstock = parameters.process_input.values
        group = parameters.product_group.sel(product=feedstock).values
        if not made.any():
            places = listing(change.countries)
            raise InputError(
                f"The baseline makes no {change.product} from market products in {places}."
            )
        shares = np.zeros(len(makes))
        for name, share in change.feedstock_shares.items():
            own = makes & ((feedstock == name.upper()) | (group == name.lower()))
            if not own.any():
                hint = suggestion(name, [*feedstock[makes], *group[makes]])
                raise InputError(f"'{name}' is no feedstock of {change.product}. {hint}")
            shares[own] += share * ratio(made.sum(axis=0)[own], made[:, own].sum(), 1 / own.sum())
        if shares.min() < 0 or abs(shares.sum() - 1) > 1e-6:
            raise InputError(f"The feedstock shares of {change.product} must add up to 100%.")
        for name in feedstock[shares > 0]:
            self._require(
                change, countries, "importer", labels(parameters["product"]).index(name), "uses"
            )
        levels = ratio(made.sum(axis=1, keepdims=True) * shares, rate)
        self.process_level[np.ix_(countries, makes)] = levels[:, makes]
        self.tied.append((countries, shares))
