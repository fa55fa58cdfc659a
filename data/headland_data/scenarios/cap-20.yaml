name: cap-20
description: A tradable cap holds the emissions of EU farms 20% under the baseline.
emission_caps:
  - {change: -20%}
