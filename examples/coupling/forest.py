"""A small forest and land model in Pyomo. It stands in for GLOBIOM and G4M, which are not public.

Owners plant forest where carbon and timber pay more than farming's rent. Every figure here is an
assumption.
"""

import pyomo.environ as pyo

from headland.partner import Variable, serve

UPTAKE = {  # t CO2 per hectare of new forest and year
    7.0: "AT BE CZ DE DK FR IE LU NL PL SI SK",
    5.5: "BG HR HU LT LV EE RO",
    3.5: "CY EL ES FI IT MT PT SE",
}
GROWTH = {country: uptake for uptake, countries in UPTAKE.items() for country in countries.split()}
PLANTING = 180  # EUR per hectare and year, on the easiest land
STEEPNESS = 12_000  # the rise of that cost if all land were planted
TIMBER = 12  # EUR per t CO2 taken up
WOOD = 4  # GJ of thinnings per t CO2 taken up
OVER_COUNTRIES = {"region": sorted(GROWTH)}


def forest(inputs):
    land, rent = inputs["potential_land"].to_series(), inputs["land_rent"].to_series()
    reward = float(inputs["carbon_price"]) + TIMBER

    m = pyo.ConcreteModel()
    m.planted = pyo.Var(list(land.index), bounds=(0, 0.15))  # share of the land
    m.net_cost = pyo.Objective(
        expr=sum(
            (PLANTING + rent[c] - reward * GROWTH[c]) * share + STEEPNESS / 2 * share**2
            for c, share in m.planted.items()
        )
    )
    pyo.assert_optimal_termination(pyo.SolverFactory("highs").solve(m))

    planted = land * [m.planted[c].value for c in land.index]
    uptake = planted * [GROWTH[c] for c in land.index]
    return {
        "available_land": land - planted,
        "new_forest": planted,
        "land_use_co2": -uptake,
        "wood": uptake * WOOD,
    }


if __name__ == "__main__":
    serve(
        forest,
        inputs=[
            Variable("carbon_price", "EUR_2020/t CO2", example=80),
            Variable("land_rent", "EUR_2020/ha", OVER_COUNTRIES, "mean", example=200),
            Variable("potential_land", "million ha", OVER_COUNTRIES, "sum", example=5),
        ],
        outputs=[
            Variable("available_land", "million ha", OVER_COUNTRIES, "sum", "Left for farming"),
            Variable("new_forest", "million ha", OVER_COUNTRIES, "sum"),
            Variable("land_use_co2", "Mt CO2/yr", OVER_COUNTRIES, "sum", "Removals are negative"),
            Variable("wood", "PJ/yr", OVER_COUNTRIES, "sum", "Thinnings for fuel"),
        ],
    )
