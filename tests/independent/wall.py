"""The strains of the containment wall of Balomenos (2015), chapter 6, in closed form."""

import numpy as np
from scipy.special import ndtr, roots_hermitenorm

# Table 6.1: the concrete's modulus, and the hoop and axial prestress.
SPECIMENS = {1: (25924, 931.5, 850.1), 2: (27027, 919.8, 855.6), 3: (22201, 930.1, 857.1), 8: (38335, 934.9, 887.4)}
RESPONSES = ("hoop", "axial")


def exact(specimen, loss, response, pressure=124):
    """Mean, standard deviation and P(strain > 0), with all interactions and no finite elements.

    Given the five material inputs the strain is normal, so a full Gauss rule over those is enough.
    """
    points, weights = roots_hermitenorm(7)
    z = np.meshgrid(*[points] * 5, sparse=True)
    weight = np.prod(np.meshgrid(*[weights / weights.sum()] * 5), axis=0)
    modulus, *stresses = SPECIMENS[specimen]
    concrete = 800.1 * 266.7 * modulus * (1 + 0.08 * z[0]) / 0.96
    wire = 38.6 * (1 + 0.015 * z[1])
    bars = 20 * 71.2 * 2e5 * (1 + 0.033 * z[2]) * (1 + 0.015 * z[3])
    rigidity = [concrete + bars + count * wire * 2e5 * (1 + 0.033 * z[4]) for count in (28, 18)]
    force = [count * wire * stress * (1 - loss / 100) for count, stress in zip((28, 18), stresses, strict=True)]
    own = RESPONSES.index(response)
    other = 1 - own
    pull = (514_260, 257_130) if specimen != 3 else [(514_260, 257_130)[own]] * 2
    pull = np.multiply(pull, pressure / 124)
    scale = 1e6 / (rigidity[0] * rigidity[1] - (0.2 * concrete) ** 2)
    mean = scale * (rigidity[other] * (pull[own] - force[own]) - 0.2 * concrete * (pull[other] - force[other]))
    cov = {3: 0.04, 15: 0.12}.get(loss, 0.15)
    std = scale * cov * np.hypot(rigidity[other] * force[own], 0.2 * concrete * force[other])
    overall = (weight * mean).sum()
    return overall, np.sqrt((weight * ((mean - overall) ** 2 + std**2)).sum()), (weight * ndtr(mean / std)).sum()
