name: potential-land
description: The area that the EU could farm is 10% larger.
shocks:
  - {what: potential_land, change: 10%}
