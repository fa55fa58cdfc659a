name: linked
description: A carbon price of 100 EUR/t, with an energy system and a forest model linked.
carbon_price: 100
links:
  partners:
    forest: {command: [python, forest.py]}
    energy: {command: [python, energy.py]}
  wires:
    - {from: headland.carbon_price, to: forest.carbon_price}
    - {from: headland.land_rent, to: forest.land_rent}
    - {from: headland.potential_land, to: forest.potential_land}
    - {from: forest.available_land, to: headland.available_land}
    - {from: forest.land_use_co2, to: headland.land_use_co2}

    - {from: headland.carbon_price, to: energy.carbon_price}
    - {from: headland.biomass_price, to: energy.biomass_price}
    - {from: headland.biomass_supply, to: energy.biomass_supply}
    - {from: headland.biomass_slope, to: energy.biomass_slope}
    - {from: headland.land_flag, to: energy.land_flag}
    - {from: forest.wood, to: energy.wood}
    - {from: energy.biomass_demand, to: headland.energy_crop_demand}
