name: feed-efficiency
description: Breeding beef cattle and lambs for feed efficiency is subsidised at 120% of its cost.
mitigation_subsidies:
  - {options: [feed_efficiency], rate: 120%}
