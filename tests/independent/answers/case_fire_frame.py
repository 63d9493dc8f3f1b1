"""The answers to the exercises of case-fire-frame.ipynb."""

import numpy as np

from independent import portal
from independent.answers import Answer
from independent.laws import lognormal
from independent.textbook import printed_cuts


def exercise_1():
    growth = 1e-5 * 300 * 8000 / 2
    # The thrust and the joint's movement, from the column's spring and the beam's.
    thrust, _ = np.linalg.solve([[1, -20], [1, 60]], [0, 60 * growth])
    mistakes = {
        "Each column takes the growth of half the span.": 2 * thrust,
        "The beam is squeezed too, which lowers the thrust.": 20 * growth,
        "The flexibilities add, not the stiffnesses.": (20 + 60) * growth,
    }
    return Answer(thrust, 0.01, mistakes)


def exercise_2():
    mistakes = {
        "The chain needs the probabilities of failing to stop the fire.": 1.3e-6 / (0.03 * 0.3 * 0.8),
        "Most fires are stopped before they develop.": 1.3e-6 / 0.03,
        "That is the annual probability of a developed fire. Divide the target by it.": 0.03 * 0.7 * 0.2,
    }
    return Answer(1.3e-6 / (0.03 * 0.7 * 0.2), 0.02, mistakes)


def _median_shear(span, fixed):
    strengths = {"fc_col": (78.6, 0.15), "fc_beam": (57.1, 0.15), "fy_col": (581.4, 0.07), "fy_beam": (581.4, 0.07)}
    values = {name: lognormal(mean, cov * mean).median() for name, (mean, cov) in strengths.items()}
    values |= dict.fromkeys(["kc_col", "ky_col", "kc_beam", "ky_beam", "P"], 0)
    values |= {"c_col": 25, "c_bottom": 25, "c_top": 25, "c_side": 35, "As_col": 3217, "As_bottom": 628.3}
    values |= {"As_top": 628.3, "minutes": 30, "L": span, "H": 3500, "w": 20, "fixed": fixed}
    return portal.hot_joint(values)[0]


def exercise_3():
    mistakes = {"Pin the bases as well.": _median_shear(6000, 1), "Change the span as well.": _median_shear(5000, 0)}
    return Answer(_median_shear(6000, 0), 0.02, mistakes)


def exercise_4():
    def cov(**rows):
        found = printed_cuts(9.0, **rows)
        return found.std / found.mean

    side, bottom, concrete = [11.9, 10.6, 9.0, 7.9, 7.3], [10.8, 9.9, 9.0, 8.4, 8.1], [8.0, 8.5, 9.0, 9.6, 10.3]
    right = cov(bottom=bottom, concrete=concrete)
    mistakes = {
        "Leave the side cover out, since it no longer varies.": cov(side=side, bottom=bottom, concrete=concrete),
        "That is the squared COV.": right**2,
        "COVs do not add. Multiply the factors 1 + v.": cov(bottom=bottom) + cov(concrete=concrete),
    }
    return Answer(right, 0.01, mistakes)
