"""The answers to the exercises of case-drains.ipynb."""

from functools import cache

import numpy as np

from independent import soil
from independent.answers import Answer
from independent.laws import lognormal, normal
from independent.textbook import cuts


def exercise_1():
    years = 1.6 * (4 * 1.2**2 / np.pi) / 2.5
    mistakes = {
        "That is in years.": years,
        "d is not the spacing, but the diameter of a circle with the cell's area.": 12 * 1.6 * 1.2**2 / 2.5,
        "d is the diameter, not the radius.": 3 * years,
    }
    return Answer(12 * years, mistakes=mistakes)


@cache
def exercise_2():
    found = cuts(soil.drain_time_factor, {"smear_ratio": lognormal(0.5, 0.12755), "spacing": normal(1, 0.10204)})
    return Answer(found.mean, mistakes={"That is T at the mean inputs, which is not the mean of T.": found.h0})


@cache
def exercise_3():
    spacing = soil.drain_spacing(longest_time=2 * 18 / 12, index=2.5)
    return Answer(spacing, mistakes={"Give the design value, and not the nearest value that you tried.": 0.9})
