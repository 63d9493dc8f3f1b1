"""The answers to the exercises of 02-gauss-quadrature.ipynb."""

import numpy as np
from scipy import special

from independent.laws import expectation, lognormal, normal


def exercise_1():
    """Sixth moment by three points."""
    return expectation(lambda z: z**6, [normal()], 3)


def exercise_2():
    """Softest modulus."""
    return lognormal(10500, 3150).ppf(special.ndtr(-np.sqrt(5 + np.sqrt(10))))
