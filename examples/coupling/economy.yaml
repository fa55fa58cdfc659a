name: economy
description: A carbon price of 100 EUR/t, with an economy-wide model in Node.js linked.
carbon_price: 100
links:
  partners:
    economy: {command: [node, economy.mjs]}
  wires:
    - {from: headland.carbon_price, to: economy.carbon_price}
    - {from: headland.farm_income, to: economy.farm_income}
    - {from: economy.income, to: headland.income}
    - {from: economy.fertiliser_price, to: headland.input_price}
