"""Models that are not formulas: Python functions and outside programs."""
