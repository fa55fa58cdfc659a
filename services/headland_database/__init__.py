"""Reads public statistics and makes them complete and consistent."""
