"""CAPRI's regional programming model.

Each block in `model.BLOCKS` has up to four functions: `calibrate` makes its parameters, `adjust`
derives those that depend on the scenario, `declare` writes its equations, and `pools` names what
must clear across regions. Quantities are in thousands, so money is in 1000 EUR.
"""
