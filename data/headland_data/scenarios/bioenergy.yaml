name: bioenergy
description: >-
  The EU uses half as much biofuel again, makes 15% of it in second-generation plants, and grows
  energy crops on 3 million hectares.
biofuels:
  - {regions: [EU27], change: 50%, second_generation: 15%}
energy_crops:
  - {regions: [EU27], area: 3000}
