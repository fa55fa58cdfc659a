"""Convex programmes, written once in Pyomo and solved for many regions from compiled arrays.

`template` holds the equations, `compiler` turns them into arrays, `solver` solves those,
`diagnosis` explains infeasibility, and `reference` solves the same Pyomo model the plain way.
"""
