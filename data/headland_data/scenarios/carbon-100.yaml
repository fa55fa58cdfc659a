name: carbon-100
description: A price of 100 EUR per t CO2e on the emissions of EU farms.
carbon_price: 100
