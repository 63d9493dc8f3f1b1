"""The answers to the exercises of case-consolidation.ipynb."""

import numpy as np

from independent.answers import Answer
from independent.laws import expectation, lognormal, normal, value_for_index


def _early(degree):
    """The time factor, by the square root."""
    return np.pi / 4 * degree**2


def _too_slow(time_factor, years, cov=0.5):
    cv = lognormal(0.2, 0.2 * cov)
    return expectation(lambda H: cv.cdf(time_factor * (H / 2) ** 2 / years), [normal(3, 0.15306)])


def exercise_1():
    mistakes = {
        "With one face, the water travels the whole thickness.": _early(0.5) * 1.5**2 / 0.2,
        "Square U when you solve for T.": np.pi / 4 * 0.5 * 3**2 / 0.2,
        "The path is squared.": _early(0.5) * 3 / 0.2,
    }
    return Answer(_early(0.5) * 3**2 / 0.2, mistakes=mistakes)


def exercise_2():
    cv, needed = lognormal(0.2, 0.1), _early(0.4) * 1.5**2
    mistakes = {
        "Slow clay is the danger, so take the lower fractile of cv.": needed / cv.ppf(0.99),
        "Start from the median, exp(λ), and not from the mean.": needed / cv.ppf(0.01) * cv.median() / cv.mean(),
        "With two faces the path is H/2.": 4 * needed / cv.ppf(0.01),
    }
    return Answer(needed / cv.ppf(0.01), mistakes=mistakes)


def exercise_3():
    def years(cov, index=1.645):
        return value_for_index(lambda years: _too_slow(_early(0.4), years, cov), index, 1, 15)

    mistakes = {
        "That is with the old COV. Change inputs.cv.cov, and sweep the changed study.": years(0.5),
        "The target is a reliability index: 1.645, not 0.95.": years(0.2, 0.95),
    }
    return Answer(years(0.2), mistakes=mistakes)


def exercise_4():
    # So late, the series' second term is under 1e-9.
    late = -4 / np.pi**2 * np.log(0.1 * np.pi**2 / 8)
    mistakes = {
        "The square root does not hold at U = 0.9.": _too_slow(_early(0.9), 20),
        "That is the probability that it has got there.": 1 - _too_slow(late, 20),
    }
    return Answer(_too_slow(late, 20), tolerance=0.03, mistakes=mistakes)
