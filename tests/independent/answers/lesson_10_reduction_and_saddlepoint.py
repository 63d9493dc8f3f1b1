"""The answers to the exercises of 10-reduction-and-saddlepoint.ipynb."""

import math

import numpy as np
from scipy.stats import norm

from independent.answers import Answer


def exercise_1():
    """The skewness of a sum."""
    mistakes = {
        "Skewnesses do not add. Add the cumulants, and then divide.": 1 - 2 / 5**1.5,
        "Divide by the cube of the standard deviation, not by the variance.": 6 / 9,
        "That is the third cumulant. Divide it by σ³.": 6,
    }
    return Answer((8 - 2) / 3**3, 0.01, mistakes)


def exercise_2():
    """Runs that move no input, one and two."""
    mistakes = {
        "That is for three points. With five, each axis has 4 new runs and each plane 16.": 801,
        "Count each pair once: there are n(n − 1)/2.": 1 + 80 + 380 * 16,
        "The planes share their axes and the centre. Count those runs only once.": 190 * 25,
    }
    return Answer(sum(math.comb(20, moved) * 4**moved for moved in range(3)), 0, mistakes)


def exercise_3():
    """Lugannani and Rice's formula for a gamma variable, in closed form."""
    w, v = np.sqrt(2 * (20 - 4 - 4 * np.log(20 / 4))), (20 - 4) / np.sqrt(4)
    mistakes = {
        "That is P(Y < 20). Take it from 1.": 1,
        "That is Φ(−w) alone. Add the term with 1/w − 1/v.": norm.sf(np.sqrt(2 * (16 - 4 * np.log(5)))),
    }
    return Answer(norm.sf(w) + norm.pdf(w) * (1 / v - 1 / w), 0.01, mistakes)


def exercise_4():
    """The skewness of a product of two normals."""
    mistakes = {
        "That is the additive method's. Both cuts are straight lines, so it sees a normal response.": 0,
    }
    return Answer(6 * 10**2 * 3**4 / (2 * 10**2 * 3**2 + 3**4) ** 1.5, 0.01, mistakes)
