name: feed-needs
description: The EU's animals need 10% more energy and protein, and can eat 10% more dry matter.
shocks:
  - {what: energy_need, change: 10%}
  - {what: protein_need, change: 10%}
  - {what: dry_matter_limit, change: 10%}
