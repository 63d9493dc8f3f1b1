"""SciPy distributions from a mean and a standard deviation, and integrals over them."""

from functools import reduce

import numpy as np
from scipy import optimize, special, stats

normal = stats.norm


def lognormal(mean, std):
    widening = 1 + (std / mean) ** 2
    return stats.lognorm(np.sqrt(np.log(widening)), scale=mean / np.sqrt(widening))


def gumbel(mean, std):
    scale = std * np.sqrt(6) / np.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def weibull(mean, std):
    def excess(shape):
        return special.gamma(1 + 2 / shape) / special.gamma(1 + 1 / shape) ** 2 - 1 - (std / mean) ** 2

    shape = optimize.brentq(excess, 0.5, 100)
    return stats.weibull_min(shape, scale=mean / special.gamma(1 + 1 / shape))


def three_sigma_beta(mean, std):
    return stats.beta(4, 4, mean - 3 * std, 6 * std)


def hermite_rule(law, points):
    """Gauss-Hermite points carried through `law`, and weights that sum to 1."""
    scores, weights = special.roots_hermitenorm(points)
    tails = special.ndtr(-abs(scores))
    return np.where(scores < 0, law.ppf(tails), law.isf(tails)), weights / weights.sum()


def expectation(function, laws, points=30):
    """The mean of `function` of independent variables, by a full grid that leaves out no interaction."""
    values, weights = zip(*(hermite_rule(law, points) for law in laws), strict=True)
    return (reduce(np.multiply.outer, weights) * function(*np.meshgrid(*values, indexing="ij", sparse=True))).sum()


def value_for_index(probability, index, low, high):
    """The argument at which `probability` has that reliability index."""
    return optimize.brentq(lambda value: probability(value) - special.ndtr(-index), low, high, xtol=1e-9)
