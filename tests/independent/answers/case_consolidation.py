"""The answers to the exercises of case-consolidation.ipynb."""

import numpy as np

from independent.laws import expectation, lognormal, normal, value_for_index


def _years_to_consolidate(cov):
    def too_slow(years):
        cv = lognormal(0.2, 0.2 * cov)
        return expectation(lambda H: cv.cdf(np.pi / 4 * 0.4**2 * (H / 2) ** 2 / years), [normal(3, 0.15306)])

    return value_for_index(too_slow, 1.645, 1, 6)


def exercise_1():
    """Years to consolidate."""
    return _years_to_consolidate(cov=0.5)


def exercise_2():
    """Years after more tests."""
    return _years_to_consolidate(cov=0.2)
