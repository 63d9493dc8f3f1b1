"""The answers to the exercises of case-containment.ipynb."""

import numpy as np
from scipy import optimize

from independent import wall


def exercise_1():
    """Proof test undoes the prestress."""
    return wall.exact(1, 15, "hoop", pressure=1.15 * 124)[2]


def exercise_2():
    """Loss at even odds."""
    return optimize.brentq(lambda loss: wall.exact(1, loss, "hoop")[2] - 0.5, 40, 55)


def exercise_3():
    """Gauge reading."""
    concrete = 800.1 * 266.7 * 25924 / (1 - 0.2**2) * np.array([[1, 0.2], [0.2, 1]])
    steel = 2e5 * np.diag(20 * 71.2 + 38.6 * np.array([28, 18]))
    return 1e6 * np.linalg.solve(concrete + steel, [514_260, 257_130])[0]
