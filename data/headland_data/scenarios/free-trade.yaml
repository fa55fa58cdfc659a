name: free-trade
description: Every country removes all tariffs on farm products, food and biofuels.
trade:
  tariffs:
    - {importers: [WORLD], exporters: [WORLD], change: -100%}
