"""Timed measurements, for contributors. They are no part of the package."""
