name: wheat-yield
description: Soft wheat yields 20% more in the EU.
shocks:
  - {what: yield, items: [SWHE], change: 20%}
