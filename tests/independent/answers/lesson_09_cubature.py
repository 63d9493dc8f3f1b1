"""The answers to the exercises of 09-cubature.ipynb."""

import numpy as np


def exercise_1():
    """Absolute weights."""
    # The weights sum to 1, and only the 20 on the axes are negative.
    return 1 + 2 * 20 * (10 - 4) / 18


def exercise_2():
    """Std with an interaction."""
    return np.sqrt(1 + 1 * 1)
