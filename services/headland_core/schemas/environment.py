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

_OPTIONS = {
    "adopted": ("1", "Share that has the option in the baseline"),
    "room": ("1", "Further share that can take it up"),
    "cut": ("1", "Share of the source removed, per share of further uptake"),
    "exclusive": ("1", "1 where its share excludes those of other options on its source"),
    "cost_per_level": ("EUR per ha or head", "Accounting cost by the level"),
    "cost_per_feed": ("EUR/t", "Accounting cost by the dry matter eaten"),
    "cost_per_mineral": ("EUR/t", "Accounting cost by the mineral nitrogen"),
    "cost_per_saving": ("1", "Accounting cost by the value of the feed saved"),
    "least_cost": ("EUR per head", "Lowest accounting cost"),
    "revenue": ("1", "Revenue as a share of the accounting cost"),
    "entry": ("1", "Subsidy, as a share of the cost, at which further uptake starts"),
    "full": ("1", "Subsidy, as a share of the cost, at which uptake is complete"),
    "energy": ("1", "Change in the need for energy"),
    "protein": ("1", "Change in the need for protein"),
    "output": ("1", "Change in the main output"),
    "fertiliser": ("1", "Rise in the worth of mineral nitrogen"),
    "land": ("ha/ha", "Land idled per hectare that is still farmed"),
    "additive_energy": ("GJ/t", "Digestible energy added per dry matter"),
    "additive_nitrogen": ("t/t", "Nitrogen added per dry matter"),
    "additive_fat": ("t/t", "Fat added per dry matter"),
}

EMISSION_FACTORS = Schema(
    "emission_factors",
    "Emissions by source as linear functions of levels, output, feed and fertiliser, and the "
    "options that mitigate them.",
    {
        **_linear("Gas"),
        "warming_potential": _POTENTIAL,
        "gas_potential": _GAS_POTENTIAL,
        "intensity": Array(
            "country product gas", "t/t", "Emissions per production, outside the EU"
        ),
        **{
            f"option_{name}": Array("region activity option", *described)
            for name, described in _OPTIONS.items()
        },
        "option_source": Array("activity option flow", "1", "1 for the source that it acts on"),
        "option_parts": Array("activity option part", "1", "1 for the options that it combines"),
        "option_implicit": Array("option", "1", "1 where its curve is net of implicit benefits"),
        "fat_content": Array("feed", "t/t", "Fat in the dry matter"),
        "fat_limit": Array("activity", "t/t", "Most fat in a diet with added fat"),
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
        "option_share": Array(
            "region activity option", "1", "Share with the option, that of the baseline included"
        ),
        "option_weight": Array(
            "region activity option",
            "1000 t, ha or head",
            "What the share is of, where the option applies: the source's gas or else the level",
        ),
    },
)
