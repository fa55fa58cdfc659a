"""Nitrogen, phosphorus and potassium from feed to field."""
