name: vaccination
description: Vaccinating ruminants against methanogens is subsidised at 120% of its cost.
mitigation_subsidies:
  - {options: [vaccination], rate: 120%}
