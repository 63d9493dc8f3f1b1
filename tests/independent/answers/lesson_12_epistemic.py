"""The answers to the exercises of 12-epistemic.ipynb."""

import numpy as np
from scipy import stats

from independent.answers import Answer
from independent.laws import expectation, lognormal, normal


def _leak_probability(months, shape):
    return expectation(lambda rate: stats.weibull_min(shape, scale=480).cdf(months - 40 / rate), [normal(5, 1)], 9)


def exercise_1():
    """The epistemic share of the variance."""
    mistakes = {
        "Variances add, and standard deviations do not.": 2.5 / 6.5,
        "That is the aleatory fraction, which stays.": 16 / 22.25,
        "Divide by the total variance, not by the aleatory part.": 6.25 / 16,
    }
    return Answer(1 - (4 / np.hypot(4, 2.5)) ** 2, 0.01, mistakes)


def exercise_2():
    """Two valves from one batch."""
    mistakes = {
        "You averaged first. Both valves live in the same world, so square within each.": 0.0059**2,
        "That is the probability for one valve.": 0.0059,
    }
    return Answer(np.average(stats.binom.pmf(2, 2, [0.001, 0.05]), weights=[9, 1]), 0.01, mistakes)


def exercise_3():
    """A leak in 15 years, at the shape's 5% fractile."""
    mistakes = {
        "That is the 5% bound. A low shape means early cracks.": _leak_probability(180, 3.5 + 0.5 * 1.64485),
        "That is the probability at the best estimate of the shape.": _leak_probability(180, 3.5),
    }
    return Answer(_leak_probability(180, normal(3.5, 0.5).ppf(0.05)), 0.01, mistakes)


def exercise_4():
    """The mean probability does not need the loops kept apart."""

    def leaks(scale, rate):
        return stats.weibull_min(3.5).cdf((120 - 40 / rate) / scale)

    mistakes = {
        "That is with the scale fixed. Give md.Weibull the distribution as its scale.": _leak_probability(120, 3.5),
    }
    return Answer(expectation(leaks, [lognormal(480, 100), normal(5, 1)], 9), 0.03, mistakes)
