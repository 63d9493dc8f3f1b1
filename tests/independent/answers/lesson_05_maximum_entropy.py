"""The answers to the exercises of 05-maximum-entropy.ipynb."""

import numpy as np
from scipy import optimize, special, stats

from independent import worked
from independent.answers import Answer
from independent.laws import lognormal, normal
from independent.textbook import maxent


def exercise_1():
    runs, weights = np.array([4, 9, 25]), [1, 4, 1]
    mistakes = {
        "Raise each run to the power first, and take the mean afterwards.": np.average(runs, weights=weights) ** -0.5,
        "The exponent is negative.": np.average(np.sqrt(runs), weights=weights),
        "The runs do not have equal weights.": np.mean(1 / np.sqrt(runs)),
    }
    return Answer(np.average(1 / np.sqrt(runs), weights=weights), 0.005, mistakes)


def exercise_2():
    mistakes = {
        "That is λ₁. Put it into Q.": 1 / 5,
        "That is λ₀. Add λ₁ times the moment.": np.log(5),
        "λ₀ is minus the logarithm of λ₁.": 1 - np.log(5),
        "Use the natural logarithm.": 1 + np.log10(5),
    }
    return Answer(stats.expon(scale=5).entropy(), 0.005, mistakes)


def exercise_3():
    # exp(-a/y - b y) is a generalized inverse Gaussian density, whose moments are ratios of Bessel functions.
    runs = worked.lognormal_product()
    mean, inverse = runs.moment(1), runs.moment(-1)
    shape = optimize.brentq(
        lambda b: special.kv(2, b) * special.kv(0, b) / special.kv(1, b) ** 2 - mean * inverse, 0.1, 20
    )
    right = stats.geninvgauss(1, shape, scale=mean * special.kv(1, shape) / special.kv(2, shape)).sf(50)
    mistakes = {
        "That is the exact lognormal's. Use the density with the exponents -1 and 1.": lognormal(mean, runs.std).sf(50),
        "That is the probability below 50.": 1 - right,
    }
    return Answer(right, 0.03, mistakes)


def exercise_4():
    runs = worked.punching_shear()
    density = maxent(runs)
    mistakes = {
        "95% of slabs lie below that value. We want 95% above.": density.ppf(0.95),
        "That assumes a normal distribution.": normal(runs.mean, runs.std).ppf(0.05),
        "That assumes a lognormal distribution.": lognormal(runs.mean, runs.std).ppf(0.05),
    }
    return Answer(density.ppf(0.05), 0.005, mistakes)
