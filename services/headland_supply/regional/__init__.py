"""CAPRI's regional programming model.

Each block (activities, land, feed, fertiliser, emissions) has up to three functions: `calibrate`
makes its parameters, `adjust` derives those that depend on the scenario, and `declare` writes its
equations. Quantities are in thousands, so money is in 1000 EUR.
"""
