"""The cubes of the manure and emission services."""

from headland_core.schemas.declare import Array, Schema

EMISSION_ARRAYS = {
    "emission_intensity": Array("country product gas", "t/t", "Emissions per primary production"),
    "lime": Array("member", "t/ha", "Lime spread on farmland, as limestone"),
    "urea_share": Array("member", "1", "Share of urea in mineral nitrogen"),
    "organic_soil_share": Array("member", "1", "Share of drained organic soils in farmland"),
}
"""The part of a snapshot that only the inventory needs."""


def _linear(what: str) -> dict[str, Array]:
    return {
        "per_level": Array("region activity flow", "t per ha or head", f"{what} per unit of level"),
        "per_output": Array("region activity flow", "t/t", f"{what} per main output"),
        "per_feed": Array("region animal feed flow", "t/t", f"{what} per dry matter eaten"),
        "per_mineral": Array("region nutrient flow", "t/t", f"{what} per mineral nutrient"),
        "per_supplement": Array(
            "region animal flow", "t/t", f"{what} per nitrogen in feed additives"
        ),
    }


NUTRIENT_COEFFICIENTS = Schema(
    "nutrient_coefficients",
    "Flows of N, P and K as linear functions of levels, output, feed and fertiliser.",
    {
        **_linear("Flow"),
        "fate_share": Array(
            "region animal feed fate", "1", "Where the manure from each feed ends up"
        ),
        "system_share": Array(
            "region animal system", "1", "Share of the confined manure in each system"
        ),
        "recycling_share": Array(
            "region animal system", "1", "Share of a system's nitrogen that reaches the field"
        ),
        "manure_limit": Array("region", "t N/ha", "Manure that a region keeps before it exports"),
        "outlet": Array("member recipient", "1", "1 where a Member State takes another's manure"),
    },
)

NUTRIENTS = Schema(
    "nutrients",
    "Flows and balances of N, P and K.",
    {
        "amount": Array("region activity flow", "1000 t", "Nutrient flows"),
        "confined": Array("region animal system nutrient", "1000 t", "Manure by system"),
        "manure_imports": Array("region nutrient", "1000 t", "Manure brought in, less sent away"),
        "surplus": Array(
            "region activity nutrient",
            "1000 t",
            "Gross balance: fertiliser, manure, seed, fixation and deposition less removals",
        ),
    },
)

_POTENTIAL = Array("flow", "t CO2e/t", "Warming potential of each source's gas")
_GAS_POTENTIAL = Array("gas", "t CO2e/t", "Warming potential of each gas")

EMISSION_FACTORS = Schema(
    "emission_factors",
    "Emissions by source as linear functions of levels, output, feed and fertiliser.",
    {
        **_linear("Gas"),
        "warming_potential": _POTENTIAL,
        "gas_potential": _GAS_POTENTIAL,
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
        "warming_potential": _POTENTIAL,
        "gas_potential": _GAS_POTENTIAL,
        "emissions_abroad": Array("country product gas", "1000 t", "Emissions outside the EU"),
        "ghg_abroad": Array("country product", "1000 t CO2e", "Greenhouse gases outside the EU"),
        "abatement": Array(
            "region activity cause",
            "1000 t CO2e",
            "Cut from the baseline, by technology, less production and a changed mix",
        ),
    },
)
