"""The answers to the exercises of case-pipe-leak.ipynb."""

import numpy as np
from scipy import optimize, special, stats

from independent.answers import Answer
from independent.laws import expectation, normal

START = stats.weibull_min(3, scale=480)


def exercise_1():
    earliest = 480 * np.cbrt(special.roots_laguerre(15)[0][0])
    mistakes = {
        "That is the share that start later.": START.sf(earliest),
        "That is the run's time in months. Put it into F.": earliest,
        "z is already (t/480)³, so do not cube it.": -np.expm1(-(0.0933**3)),
    }
    return Answer(START.cdf(earliest), mistakes=mistakes)


def exercise_2():
    def months(share):
        def excess(time):
            return expectation(lambda rate: START.cdf(time - 40 / rate), [normal(5, 1)], 9) - share

        return optimize.brentq(excess, 30, 2000)

    mistakes = {
        "That is when the crack starts. It must still cross the wall.": START.ppf(0.001),
        "By then all but 1 in 1,000 have leaked. Take the lower tail.": months(0.999),
    }
    return Answer(months(0.001), mistakes=mistakes)


def exercise_3():
    z, weights = special.roots_laguerre(5)
    times = stats.weibull_min(6, scale=480).isf(np.exp(-z))
    variance = float(np.cov(times, aweights=weights, ddof=0))
    mistakes = {"The points are not equally likely: use the weights.": times.std(), "That is the variance.": variance}
    return Answer(np.sqrt(variance), mistakes=mistakes)
