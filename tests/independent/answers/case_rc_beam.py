"""The answers to the exercises of case-rc-beam.ipynb."""

from independent import worked
from independent.laws import normal
from independent.textbook import maxent


def exercise_1():
    """Characteristic moment."""
    return maxent(worked.rc_beam()).ppf(0.05)


def exercise_2():
    """Assumed normal."""
    found = worked.rc_beam()
    return normal(found.mean, found.std).cdf(100)
