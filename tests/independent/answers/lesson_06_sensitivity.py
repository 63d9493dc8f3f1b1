"""The answers to the exercises of 06-sensitivity.ipynb."""

import numpy as np


def exercise_1():
    """Std with the depth known."""
    return np.sqrt(38.95**2 - 0.792 * 38.95**2)


def exercise_2():
    """Primary index of a cube."""
    # The power p of a lognormal has the squared COV (1 + COV²)^(p²) - 1.
    return (1.0025**9 - 1) / (1.0025**11 - 1)
