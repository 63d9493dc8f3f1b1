"""The answers to the exercises of case-punching-codes.ipynb."""

import numpy as np

from independent.answers import Answer


def exercise_1():
    stress = 0.33 * np.sqrt(30) / 1000
    mistakes = {
        "The perimeter lies d/2 outside the column, so each side is c + d long.": stress * 4 * 300 * 160,
        "The perimeter lies d/2 outside each face, not d.": stress * 4 * 620 * 160,
        "Take the square root of the strength.": stress * np.sqrt(30) * 1840 * 160,
    }
    return Answer(stress * 1840 * 160, mistakes=mistakes)


def exercise_2():
    mistakes = {
        "Add the squares of the COVs, and then take the root.": 0.07 + 0.11,
        "The cube root leaves only a third of the concrete's COV.": np.hypot(0.21, 0.11),
        "That is for a square root.": np.hypot(0.105, 0.11),
    }
    return Answer(np.hypot(0.21 / 3, 0.11), tolerance=0.02, mistakes=mistakes)


def exercise_3():
    """EN 1992-1-1, equation 6.47, over ACI 318's rule."""

    def ratio(size=1.5, perimeter=2400 + 3200 * np.pi, strength=33.4):
        return 0.18 * size * np.cbrt(0.4 * strength) * perimeter / (0.33 * np.sqrt(35) * 5600)

    mistakes = {
        "The size factor k is 2 only up to d = 200 mm.": ratio(size=2),
        "The Eurocode has its own perimeter, 4c + 4πd.": ratio(perimeter=5600),
        "Take 1.6 MPa off the strength.": ratio(strength=35),
    }
    return Answer(ratio(), tolerance=0.005, mistakes=mistakes)
