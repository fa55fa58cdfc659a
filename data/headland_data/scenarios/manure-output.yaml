name: manure-output
description: The EU's animals retain more of what they eat, and so excrete 5% less N, P and K.
manure:
  excretion:
    - {change: -5%}
