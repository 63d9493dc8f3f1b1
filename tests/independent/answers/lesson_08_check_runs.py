"""The answers to the exercises of 08-check-runs.ipynb."""

import numpy as np
from scipy import optimize
from scipy.stats import norm

from independent.answers import Answer
from independent.laws import expectation, normal


def exercise_1():
    """The coupling from one run."""
    mistakes = {
        "That is the product form's coupling. Use the run to find this model's own.": 1 / 200,
        "The rule is written in changes. Subtract h₀ from 107 first.": 217 / 3000,
    }
    return Answer(optimize.brentq(lambda k: (1 - 60 * k) * (1 - 50 * k) - (1 - 93 * k), 1e-4, 1), 0.01, mistakes)


def exercise_2():
    """The probability after a weighted mean of three misses."""
    shift = np.average([-0.1, -0.2, 0.3], weights=norm.pdf([0, 0, 1]))
    mistakes = {
        "The plain mean of the misses is 0, but the third run is farther away and counts for less.": norm.cdf(-3.5),
        "A negative miss means that the model is less safe, so the index goes down.": norm.cdf(-3.5453),
        "Scale the weights so that they sum to 1.": norm.cdf(-3.38196),
        "That is the index. Turn it into a probability.": 3.4547,
    }
    return Answer(norm.sf(3.5 + shift), 0.02, mistakes)


def exercise_3():
    """The runs are those of 325 - x y, with x y = 125 at the cut point."""
    mistakes = {
        "That is the product form's coupling. Are the results above or below what the sum predicts?": 0.005,
    }
    return Answer(-1 / 125, 0.02, mistakes)


def exercise_4():
    """For a given b, the margin is normal."""
    mistakes = {
        "That is what the grid alone says. It sees only a.": norm.cdf(-3.5),
    }
    return Answer(expectation(lambda b: norm.cdf(-3.5 / np.sqrt(1 + 0.5 * b**2)), [normal()], 80), 0.1, mistakes)
