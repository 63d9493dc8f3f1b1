"""The answers to the exercises of 14-your-own-study.ipynb."""

from independent.laws import expectation, gumbel, lognormal, normal, value_for_index


def _tie_fails(mean_area, load):
    return expectation(lambda a, fy: load.sf(a * fy / 1000), [normal(mean_area, 0.03 * mean_area), lognormal(400, 28)])


def exercise_1():
    """Area of the tie."""
    return value_for_index(lambda area: _tie_fails(area, gumbel(100, 20)), 3.8, 500, 700)


def exercise_2():
    """Gumbel over normal."""
    return _tie_fails(500, gumbel(100, 20)) / _tie_fails(500, normal(100, 20))
