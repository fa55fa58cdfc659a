"""The cubes of the manure and emission services."""

from headland_core.schemas.declare import Array, Schema

EMISSION_ARRAYS = {
    "emission_intensity": Array("country product gas", "t/t", "Emissions per primary production"),
}
"""The part of a snapshot that only the inventory needs."""


def _linear(what: str) -> dict[str, Array]:
    return {
        "per_level": Array("region activity flow", "t per ha or head", f"{what} per unit of level"),
        "per_output": Array("region activity flow", "t/t", f"{what} per main output"),
        "per_feed": Array("region animal feed flow", "t/t", f"{what} per dry matter eaten"),
        "per_mineral": Array("region nutrient flow", "t/t", f"{what} per mineral nutrient"),
    }


NUTRIENT_COEFFICIENTS = Schema(
    "nutrient_coefficients",
    "Flows of N, P and K as linear functions of levels, output, feed and fertiliser.",
    {
        **_linear("Flow"),
        "system_share": Array("region animal system", "1", "Share of the manure in each system"),
    },
)

NUTRIENTS = Schema(
    "nutrients",
    "Flows and balances of N, P and K.",
    {
        "amount": Array("region activity flow", "1000 t", "Nutrient flows"),
        "surplus": Array(
            "region activity nutrient",
            "1000 t",
            "Gross balance: mineral fertiliser, excretion, fixation and deposition less removals",
        ),
    },
)

EMISSION_FACTORS = Schema(
    "emission_factors",
    "Emissions by source as linear functions of levels, output, feed and fertiliser.",
    {
        **_linear("Gas"),
        "warming_potential": Array("flow", "t CO2e/t", "Warming potential of each source's gas"),
        "gas_potential": Array("gas", "t CO2e/t", "Warming potential of each gas"),
        "intensity": Array(
            "country product gas", "t/t", "Emissions per production, outside the EU"
        ),
    },
)

INVENTORY = Schema(
    "inventory",
    "Emissions of the supply regions by source, and of the rest of the world by product.",
    {
        "emissions": Array("region activity flow", "1000 t", "Emissions, in the gas itself"),
        "ghg": Array("region activity", "1000 t CO2e", "Greenhouse gases"),
        "warming_potential": Array("flow", "t CO2e/t", "Warming potential of each source's gas"),
        "ghg_abroad": Array("country product", "1000 t CO2e", "Greenhouse gases outside the EU"),
    },
)
