"""The answers to the exercises of case-slabs.ipynb."""

import numpy as np
from scipy import optimize

from independent.answers import Answer


def crack(rotation, fc=44, perimeter=600 + 90 * np.pi):
    """Equation 5.15 of Balomenos (2015), in kN."""
    return 0.75 * perimeter * 90 * np.sqrt(fc) / (1 + 15 * rotation * 90 / 26) / 1000


def exercise_1():
    mistakes = {
        "That is the resistance of a closed crack. Divide by the denominator.": crack(0),
        "Use the measured 44 MPa, not the study's mean.": crack(11.9 / 675, fc=50.16),
        "The perimeter has round corners: 4c + πd.": crack(11.9 / 675, perimeter=960),
    }
    return Answer(crack(11.9 / 675), mistakes=mistakes)


def exercise_2():
    stress = 200_000 * 0.007 / 6
    mistakes = {
        "The bolts have not yielded yet. Take the lesser of the two stresses.": 0.567 * 381,
        "That is one bolt, and the crack crosses eight.": 0.07088 * stress,
        "That is their stress in MPa. Multiply by their area.": stress,
    }
    return Answer(0.567 * stress, mistakes=mistakes)


def exercise_3():
    def failure(fc):
        return optimize.brentq(lambda load: load - crack((load / 1400) ** 2, fc), 0, 500)

    return Answer(failure(44), mistakes={"This slab's fc is 44 MPa, not the study's mean.": failure(50.16)})
