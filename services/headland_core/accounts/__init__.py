"""The identities that both the base year and the baseline must satisfy."""
