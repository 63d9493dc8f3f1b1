"""The answers to the exercises of 07-tails.ipynb."""

from independent.laws import expectation, gumbel, lognormal


def exercise_1():
    """Frame collapses."""

    def wind_exceeds(m1, m2, m3, m4, v):
        return lognormal(50, 10).sf((m1 + 2 * m2 + 2 * m3 + m4) / 5 - v)

    return expectation(wind_exceeds, [*[lognormal(120, 12)] * 4, lognormal(40, 8)], 12)


def exercise_2():
    """Sum of two modes."""
    return expectation(lambda r: gumbel(50, 8).sf(r) + lognormal(25, 12).sf(r), [lognormal(100, 10)])
