"""The answers to the exercises of 01-why-not-simulate.ipynb."""

from scipy import stats

from independent import worked
from independent.answers import Answer
from independent.laws import expectation, normal


def exercise_1():
    def trials(cov):
        return stats.bernoulli(7.2e-5).var() / (cov * 7.2e-5) ** 2

    mistakes = {
        "The COV is squared in the formula.": 0.2 * trials(0.2),
        "That is for a COV of 10%.": trials(0.1),
        "That many trials hold only one failure, on average.": 1 / 7.2e-5,
    }
    return Answer(trials(0.2), 0.02, mistakes)


def exercise_2():
    failures = stats.binom(2000, 0.0007)
    mistakes = {
        "That is the chance of at least one failure.": failures.sf(0),
        "That is the mean number of failures, not a probability.": failures.mean(),
    }
    return Answer(failures.pmf(0), 0.02, mistakes)


def exercise_3():
    def overloaded(fc, d, c):
        return normal(80, 20).sf(0.38 * fc**0.5 * 4 * (c + d) * d / 1000)

    right = expectation(overloaded, [normal(31, 3.57), normal(83.9, 12.7), normal(153, 20.66)], 20)
    mistakes = {
        "That is for a load fixed at 80 kN. Give each slab a random load.": worked.punching_shear_below(80),
        "That is the share of slabs that survive.": 1 - right,
    }
    return Answer(right, 0.05, mistakes)
