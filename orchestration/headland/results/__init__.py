"""Stored runs, their tables and their checks."""
