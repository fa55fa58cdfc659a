"""Programming models of farm supply."""
