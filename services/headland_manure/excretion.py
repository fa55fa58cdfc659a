"""Excretion of N, P and K: what animals eat, less what they retain."""

import xarray as xr

from headland_core import linear
from headland_core.accounts.farming import by_region, main_yield
from headland_core.arrays import bare, labels, look_up, ratio
from headland_core.tables import Tables


def excretion(frame: xr.Dataset, contents: xr.Dataset, tables: Tables) -> dict[str, xr.Dataset]:
    """Milk and eggs retain by the tonne. So does meat, so that heavier animals retain more."""
    products, animals = tables["coefficients/animal_products"], labels(frame.animal)
    output = frame.activity_output.sel(activity=animals).rename(activity="animal")
    yields = main_yield(frame).sel(activity=animals).rename(activity="animal")
    secreted = bare(output).isin(products.index)
    flows = {}
    for nutrient in labels(frame.nutrient):
        content = products[nutrient.lower()] / 1000
        in_body = bare(frame.weight_gain) / 1000 * look_up(content, frame.animal_species)
        in_product = look_up(content.reindex(set(labels(output))).fillna(0), output)
        by_tonne = ~secreted & (yields > 0)
        intake = linear.form(frame, per_feed=by_region(frame, contents[nutrient]))
        retained = linear.form(
            frame,
            per_level=in_body.where(~by_tonne, 0),
            per_output=ratio(in_body, yields).where(by_tonne, in_product),
        )
        flows[f"intake_{nutrient}"] = intake
        flows[f"retained_{nutrient}"] = retained
        flows[f"excreted_{nutrient}"] = intake - retained
    return flows
