"""The answers to the exercises of 12-epistemic.ipynb."""

import numpy as np
from scipy import stats

from independent.laws import expectation, normal


def _leak_probability(months, shape):
    return expectation(lambda rate: stats.weibull_min(shape, scale=480).cdf(months - 40 / rate), [normal(5, 1)], 9)


def exercise_1():
    """Leak at a low shape."""
    return _leak_probability(120, shape=2.68)


def exercise_2():
    """Total std."""
    return np.hypot(4, 3)
