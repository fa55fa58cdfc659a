name: beef-quota
description: The EU's beef quota for Mercosur grows by 99,000 t of carcass weight.
trade:
  quotas:
    - {items: [BEEF], importers: [EU27], exporters: [BR, AR, UY, PY], add: 99}
