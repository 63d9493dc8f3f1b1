"""The answers to the exercises of 08-check-runs.ipynb."""

import numpy as np
from scipy import special

from independent.laws import expectation, normal


def exercise_1():
    """Growth for a tenth of an index."""
    return special.erfc(3.4 / np.sqrt(2)) / special.erfc(3.5 / np.sqrt(2))


def exercise_2():
    """Hidden interaction."""
    return expectation(lambda b: special.ndtr(-3 / np.hypot(1, 0.8 * b)), [normal()], 80)
