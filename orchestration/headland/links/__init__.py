"""Links to outside models.

Every model of a linked run, Headland too, is a `Partner`: it describes its variables and answers
solves. `wiring` converts between their units, regions and years, and `rounds` iterates them.
"""
