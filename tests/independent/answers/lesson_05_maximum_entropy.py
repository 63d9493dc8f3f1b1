"""The answers to the exercises of 05-maximum-entropy.ipynb."""

from independent import worked
from independent.textbook import maxent


def exercise_1():
    """Maxent exceedance."""
    return maxent(worked.punching_shear()).sf(250)


def exercise_2():
    """Characteristic punching resistance."""
    return maxent(worked.punching_shear()).ppf(0.05)
