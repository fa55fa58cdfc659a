name: arable-land
description: The EU has 10% less arable land, and its land endowments are fixed.
land_supply: fixed
shocks:
  - {what: land, items: [arable], change: -10%}
