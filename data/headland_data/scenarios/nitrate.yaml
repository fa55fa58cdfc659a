name: nitrate
description: Nitrate in cattle feed is subsidised at 120% of its cost.
mitigation_subsidies:
  - {options: [nitrate], rate: 120%}
