"""The answers to the exercises of case-pipe-leak.ipynb."""

import numpy as np
from scipy import optimize, special, stats

from independent.laws import expectation, normal


def _leak_probability(months, shape):
    return expectation(lambda rate: stats.weibull_min(shape, scale=480).cdf(months - 40 / rate), [normal(5, 1)], 9)


def exercise_1():
    """Months to one leak in 1000."""
    return optimize.brentq(lambda months: _leak_probability(months, shape=3) - 0.001, 30, 100)


def exercise_2():
    """Earliest laguerre run."""
    return 480 * np.cbrt(special.roots_laguerre(5)[0][0])
