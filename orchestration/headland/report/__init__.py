"""report.html: one file that opens offline."""

from typing import Any

import jinja2
import pandas as pd
import xarray as xr

from headland.provenance import caveat
from headland.results.headline import Figure, headline, leakage_sentence, rounded

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("headland.report", "."),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
)
_TEMPLATES.filters["rounded"] = rounded


def render_report(info: dict[str, Any], tree: xr.DataTree, table: pd.DataFrame) -> str:
    farms, markets = tree["scenario/farms"], tree["scenario/markets"]
    products, countries = markets.product_name.to_series(), markets.country_name.to_series()
    members = countries[sorted(set(farms.region_country.values))]
    eu, totals = table[table.region == "EU27"], table[table["item"] == "TOTAL"]

    def section(rows: pd.DataFrame, variable: str, column: str, names: pd.Series) -> list[Figure]:
        found = rows[(rows.variable == variable) & rows[column].isin(names.index)]
        labels = names[found[column]]
        return [
            Figure(*cells)
            for cells in zip(labels, found.unit, found.baseline, found.scenario, strict=True)
        ]

    return _TEMPLATES.get_template("report.html").render(
        info=info,
        caveat=caveat(info["model"]),
        leakage=leakage_sentence(info["leakage"]),
        sections={
            "What changes in the EU27": headline(table),
            "Greenhouse gases by Member State": section(totals, "ghg", "region", members),
            "Farm income by Member State": section(totals, "income", "region", members),
            "Areas and herds": section(eu, "level", "item", farms.activity_name.to_series()),
            "Production": section(eu, "production", "item", products),
            "Producer prices": section(eu, "producer_price", "item", products),
            "Imports from outside the EU": section(eu, "imports", "item", products),
            "Exports out of the EU": section(eu, "exports", "item", products),
        },
    )
