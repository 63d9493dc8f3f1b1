"""The answers to the exercises of 13-correlated-inputs.ipynb."""

import numpy as np

from independent.laws import normal


def exercise_1():
    """Std of correlated loads."""
    return 25 * np.sqrt(2 * (1 + 0.6))


def exercise_2():
    """Correlated margin."""
    return normal(300 - 180, np.sqrt(30**2 + 40**2 - 2 * 0.5 * 30 * 40)).cdf(0)
