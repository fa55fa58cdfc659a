"""Emission factors and the inventory."""
