"""The answers to the exercises of case-punching-codes.ipynb."""

import numpy as np

from independent.laws import normal
from independent.textbook import cuts


def exercise_1():
    """Cov of a square root."""
    return 0.5 * 0.145


def exercise_2():
    """Shortfall of the eurocode."""

    def resistance(fc):
        """EN 1992-1-1, equations 6.47, 6.52 and 6.54, with eight bolts to a row."""
        stress = 0.18 * 2 * np.cbrt(1.171 * (fc - 1.6))
        within = 0.75 * stress * (600 + 4 * np.pi * 90) * 90 + 1.5 * 90 / 80 * 8 * 70.88 * (250 + 0.25 * 90)
        return min(within, stress * (600 + 2 * np.pi * 1.5 * 90 + 8 * 90) * 90) / 1000

    found = cuts(resistance, {"fc": normal(47.15, 0.15 * 47.15)})
    return (360 - found.mean) / found.std
