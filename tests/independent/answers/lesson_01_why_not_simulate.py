"""The answers to the exercises of 01-why-not-simulate.ipynb."""

from scipy import stats


def exercise_1():
    """Trials for a cov."""
    return stats.bernoulli(7.2e-5).var() / (0.2 * 7.2e-5) ** 2


def exercise_2():
    """No trial fails."""
    return stats.binom(1000, 0.001).pmf(0)
