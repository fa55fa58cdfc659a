name: carbon-100-border
description: A price of 100 EUR per t CO2e on the emissions of EU farms, and on those embodied in imports.
carbon_price: 100
border_adjustment: true
