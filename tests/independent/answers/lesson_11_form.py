"""The answers to the exercises of 11-form.ipynb."""

import numpy as np


def exercise_1():
    """Index of a plane."""
    return (300 - 180) / np.hypot(30, 40)


def exercise_2():
    """Load at the design point."""
    return (300 / 30**2 + 180 / 40**2) / (1 / 30**2 + 1 / 40**2)
