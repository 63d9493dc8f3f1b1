"""The answers to the exercises of 13-correlated-inputs.ipynb."""

import numpy as np
from scipy import integrate, stats
from scipy.stats import norm

from independent.answers import Answer
from independent.laws import expectation, gumbel, hermite_rule, lognormal, normal


def _jetty_fails(rho):
    def given_wind(z):
        room = 220 - gumbel(50, 15).isf(norm.sf(z))
        return norm.pdf(z) * norm.sf(norm.isf(gumbel(70, 20).sf(room)), rho * z, np.sqrt(1 - rho**2))

    return integrate.quad(given_wind, -8, 8)[0]


def _three_floors_fail(rho):
    """Each floor's score is a part that all share plus its own, and the third's own is integrated exactly."""
    spread = np.sqrt(np.log(1 + 0.25**2))
    median, shared = lognormal(100, 25).median(), np.log(1 + rho * 0.25**2) / spread**2

    def exceeds(common, first, second):
        scale, own = median * np.exp(spread * np.sqrt(shared) * common), spread * np.sqrt(1 - shared)
        return stats.lognorm(own).sf(500 / scale - np.exp(own * first) - np.exp(own * second))

    return expectation(exceeds, [normal()] * 3, 80)


def exercise_1():
    """The index of a correlated margin."""
    slopes = np.array([30, -40])
    mistakes = {
        "That is for independent inputs. Add the cross term to the variance.": 2.4,
        "In a difference, the cross term has a minus sign.": 120 / np.sqrt(3700),
        "The cross term is 2ρσ₁σ₂. You have left out the 2.": 120 / np.sqrt(1900),
    }
    return Answer(120 / np.sqrt(slopes @ [[1, 0.5], [0.5, 1]] @ slopes), 0.01, mistakes)


def exercise_2():
    """The correlation of two lognormals whose scores are opposed."""
    values, weights = hermite_rule(lognormal(1, 1.5), 30)
    mistakes = {
        "That is the scores' correlation. Solve the formula for ρ.": -1,
        "The formula has the square of the COV.": -1 / 2.5,
    }
    return Answer((weights @ (values * values[::-1]) - 1) / 1.5**2, 0.01, mistakes)


def exercise_3():
    """Wind and waves."""
    mistakes = {
        "That is for independent loads. Pass 0.7 as rho0.": _jetty_fails(0),
    }
    return Answer(_jetty_fails(0.7), 0.05, mistakes)


def exercise_4():
    """Three floors."""
    mistakes = {
        "That is for independent floors. Pass correlations=pairs.": _three_floors_fail(0),
    }
    return Answer(_three_floors_fail(0.6), 0.05, mistakes)
