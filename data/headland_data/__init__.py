"""Code lists, mappings, coefficients, priors and built-in scenarios."""
