"""Markets for farm products."""
