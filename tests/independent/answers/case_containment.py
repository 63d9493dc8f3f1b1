"""The answers to the exercises of case-containment.ipynb."""

import numpy as np
from scipy import optimize
from scipy.special import ndtr

from independent import wall
from independent.answers import Answer


def exercise_1():
    mistakes = {
        "Variances add; standard deviations do not.": ndtr(19 / 28),
        "Both walls scatter, so use both standard deviations.": ndtr(19 / 16),
        "That is the chance that the aged wall shows the greater strain.": ndtr(-19 / 20),
        "That is the argument of Φ. Look up its probability.": 19 / 20,
    }
    return Answer(ndtr(19 / 20), mistakes=mistakes)


def exercise_2():
    def even_odds(response):
        return optimize.brentq(lambda loss: wall.exact(1, loss, response)[2] - 0.5, 40, 70)

    loss = even_odds("hoop")
    mistakes = {
        "The line counts from no loss, not from 15%.": loss - 15,
        "Give the loss in percent.": loss / 100,
        "That is the prestress that is left. Give the loss.": 100 - loss,
    }
    return Answer(loss, mistakes=mistakes)


def exercise_3():
    concrete = 800.1 * 266.7 * 25924 / (1 - 0.2**2) * np.array([[1, 0.2], [0.2, 1]])
    steel = 2e5 * np.diag(20 * 71.2 + 38.6 * np.array([28, 18]))
    hoop, axial = 1e6 * np.linalg.solve(concrete + steel, [514_260, 257_130])
    mistakes = {
        "That is the axial strain. The hoop strain has the index 0.": axial,
        "Multiply by 1e6 for microstrain.": hoop / 1e6,
        "With no pressure the strain is not zero: the prestress still acts.": wall.exact(1, 40, "hoop")[0],
    }
    return Answer(hoop, mistakes=mistakes)
