"""Timed measurements: the races against PyVRP, and what the tooling itself costs."""
