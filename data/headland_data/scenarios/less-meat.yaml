name: less-meat
description: EU consumers want a fifth less meat at any price.
shocks:
  - {what: demand, items: [meat], regions: [EU27], change: -20%}
