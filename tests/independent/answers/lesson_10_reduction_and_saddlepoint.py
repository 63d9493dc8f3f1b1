"""The answers to the exercises of 10-reduction-and-saddlepoint.ipynb."""

import numpy as np
from scipy import stats


def exercise_1():
    """Bivariate runs."""
    return 2 * 20**2 + 1


def exercise_2():
    """Sum of exponentials."""
    return stats.gamma(4).sf(4 + 3 * np.sqrt(4))
