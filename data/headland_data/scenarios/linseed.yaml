name: linseed
description: Linseed in cattle feed is subsidised at 120% of its cost.
mitigation_subsidies:
  - {options: [linseed], rate: 120%}
