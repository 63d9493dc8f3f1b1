"""The answers to the exercises of 11-form.ipynb."""

import numpy as np
from scipy import optimize
from scipy.stats import norm

from independent.answers import Answer
from independent.laws import gumbel, lognormal


def exercise_1():
    """The nearest point of the plane 3 u₁ + 4 u₂ = 13."""
    mistakes = {
        "That is β. Multiply it by α₂.": 2.6,
        "Add α · u, the distance that the search has already come.": 0.96,
        "The next point is β α, measured from the origin. Do not step from u along α.": 1.96,
        "That is the first coordinate.": 1.56,
    }
    return Answer(np.linalg.pinv([[3, 4]])[1, 0] * 13, 0.005, mistakes)


def exercise_2():
    """The likeliest common value of two normals is their mean by precision."""
    mistakes = {
        "The load's score is α β, not β. The resistance takes its share too.": 276,
        "That is the load's score. Turn it back into kN.": 1.92,
        "Use α itself, not the importance α².": 180 + 40 * 2.4 * 0.64,
    }
    return Answer((300 / 30**2 + 180 / 40**2) / (1 / 30**2 + 1 / 40**2), 0.005, mistakes)


def exercise_3():
    """The load that just breaks the beam follows from the other two scores, so the search needs no constraint."""

    def point(u):
        capacity = lognormal(400, 50).ppf(norm.cdf(u[0])) * (500 + 25 * u[1]) / 4000
        return np.array([*u, norm.isf(gumbel(22, 4).sf(capacity))])

    nearest = point(optimize.minimize(lambda u: point(u) @ point(u), [0, 0]).x)
    mistakes = {
        "That is the load's share of the variance. Find its share at the design point.": 256 / 982,
    }
    return Answer(nearest[2] ** 2 / (nearest @ nearest), 0.01, mistakes)


def exercise_4():
    """Breitung's formula."""
    mistakes = {
        "That is FORM's. Multiply it by a factor for each curvature.": norm.sf(3.2),
        "Each factor has a square root.": norm.sf(3.2) / (0.36 * 1.32),
        "Keep the signs: the factors are 1 + βk.": norm.sf(3.2) / np.sqrt(1.64 * 0.68),
    }
    return Answer(norm.sf(3.2) * np.prod(1 + 3.2 * np.array([-0.2, 0.1])) ** -0.5, 0.02, mistakes)
