"""The answers to the exercises of case-drains.ipynb."""

from independent import soil
from independent.laws import lognormal, normal
from independent.textbook import cuts


def exercise_1():
    """Time factor with less smear."""
    return cuts(soil.drain_time_factor, {"smear_ratio": lognormal(0.5, 0.12755), "spacing": normal(1, 0.10204)}).mean


def exercise_2():
    """Spacing for 18 months."""
    return soil.drain_spacing(longest_time=2 * 18 / 12, index=2.5)
