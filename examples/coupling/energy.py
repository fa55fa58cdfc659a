"""A small heat and power system in PyPSA. It stands in for PRIMES, which is not public.

Every figure here is an assumption. Plants compete by cost, so without the slope of the biomass
supply this linear programme would jump from one step of its merit order to the next.
"""

import logging

import numpy as np
import pypsa

from headland.partner import Variable, serve

REGIONS = {
    "WEST": ["AT", "BE", "DE", "FR", "IE", "LU", "NL"],
    "NORTH": ["DK", "EE", "FI", "LT", "LV", "SE"],
    "EAST": ["BG", "CZ", "HR", "HU", "PL", "RO", "SI", "SK"],
    "SOUTH": ["CY", "EL", "ES", "IT", "MT", "PT"],
}
DEMAND = {"WEST": 420, "NORTH": 70, "EAST": 230, "SOUTH": 200}  # TWh of heat and power
FOSSIL = {  # EUR per MWh delivered, t CO2 per MWh, share of demand that it can cover
    "coal": (22, 0.75, 0.4),
    "new gas": (42, 0.30, 0.5),
    "old gas": (58, 0.42, 1.0),
}
BIOMASS_PLANTS = [(0.8, 20 + 8 * step, 0.04) for step in range(8)]  # efficiency, EUR/MWh, share
GRID = [("WEST", "NORTH"), ("WEST", "EAST"), ("WEST", "SOUTH"), ("EAST", "SOUTH")]
OVER_REGIONS = {"region": list(REGIONS)}


def supply_steps(given, most):
    """The supply curve of energy crops: through the farms' latest answer, with their slope.

    Its steps are the finer the nearer they lie to that answer, so the rounds close in on it.
    """
    supply = given["biomass_supply"]
    distances = np.geomspace(1e-6 * most, most, 90)
    edges = np.unique(np.concatenate([supply - distances, [0], supply + distances]).clip(min=0))
    middles = (edges[:-1] + edges[1:]) / 2
    return np.diff(edges), given["biomass_price"] + (middles - supply) / given["biomass_slope"]


def network(inputs):
    """Energy is in TWh, so money is in million EUR."""
    n = pypsa.Network()
    for region, demand in DEMAND.items():
        given = {
            name: float(array.sel(region=region) if array.dims else array)
            for name, array in inputs.items()
        }
        fuel = f"{region} biomass"
        n.add("Bus", [region, fuel])
        n.add("Load", region, bus=region, p_set=demand)
        for plant, (cost, co2, share) in FOSSIL.items():
            cost += co2 * given["carbon_price"]
            n.add(
                "Generator",
                f"{region} {plant}",
                bus=region,
                p_nom=share * demand,
                marginal_cost=cost,
            )
        for step, (efficiency, cost, share) in enumerate(BIOMASS_PLANTS):
            plant = {"efficiency": efficiency, "marginal_cost": cost * efficiency}
            size = share * demand / efficiency
            n.add("Link", f"{region} plant {step}", bus0=fuel, bus1=region, p_nom=size, **plant)
        n.add("Generator", f"{region} wood", bus=fuel, p_nom=given.get("wood", 0), marginal_cost=8)
        sizes, costs = supply_steps(given, demand)
        names = [f"{region} crops {step}" for step in range(len(sizes))]
        n.add("Generator", names, bus=fuel, p_nom=sizes, marginal_cost=costs)
    for one, other in GRID:
        n.add("Link", f"{one}-{other}", bus0=one, bus1=other, p_nom=10, p_min_pu=-1)
    return n


def energy(inputs, progress):
    flags = inputs.pop("land_flag", None)
    if flags is not None and flags.any():
        progress(0, f"questionable land use in {', '.join(flags.region[flags > 0].values)}")
    n = network(inputs)
    _, outcome = n.optimize(
        solver_name="highs", log_to_console=False, include_objective_constant=False
    )
    if outcome != "optimal":
        raise RuntimeError(f"the energy system is {outcome}")
    burnt = n.generators_t.p.iloc[0]
    return {
        "biomass_demand": [burnt.filter(like=f"{region} crops").sum() for region in REGIONS],
        "energy_price": [n.buses_t.marginal_price[region].item() for region in REGIONS],
    }


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    serve(
        energy,
        regions=REGIONS,
        inputs=[
            Variable("carbon_price", "EUR_2020/t CO2", example=80),
            Variable("biomass_price", "EUR_2020/MWh", OVER_REGIONS, "mean", example=15),
            Variable("biomass_supply", "TWh/yr", OVER_REGIONS, "sum", example=20),
            Variable(
                "biomass_slope",
                "TWh/(EUR_2020/MWh)",
                OVER_REGIONS,
                "sum",
                slope_of="biomass_supply",
                slope_by="biomass_price",
                example=10,
            ),
            Variable("wood", "TWh/yr", OVER_REGIONS, "sum", optional=True),
            Variable("land_flag", "1", OVER_REGIONS, "sum", optional=True),
        ],
        outputs=[
            Variable("biomass_demand", "TWh/yr", OVER_REGIONS, "sum", "Energy crops burnt"),
            Variable("energy_price", "EUR_2020/MWh", OVER_REGIONS, "mean"),
        ],
    )
