"""The answers to the exercises of 16-systems.ipynb."""

import numpy as np
from scipy.stats import norm

from independent.answers import Answer
from independent.laws import expectation, gumbel, lognormal


def _chain_fails(links):
    return expectation(lambda load: 1 - lognormal(200, 20).sf(load) ** links, [gumbel(100, 25)], 200)


def _braced_fails(join):
    """Each mode bears a roof load of its own. `join` picks the one at which the system fails."""

    def roof_exceeds(M, H):
        return gumbel(75, 15).sf(join(M, 1.5 * M - H + 37.5))

    return expectation(roof_exceeds, [lognormal(150, 15), gumbel(55, 16)], 200)


def exercise_1():
    """The index of the upper bound."""
    mistakes = {
        "That is the best case, in which the other failures lie inside the likeliest one.": 3.9,
        "Indices cannot be averaged. Turn each into a probability first.": 4.0,
        "That is the bound on the probability. Turn it into an index.": norm.sf([3.9, 4.0, 4.1]).sum(),
    }
    return Answer(norm.isf(sum(norm.sf(index) for index in (3.9, 4.0, 4.1))), 0.005, mistakes)


def exercise_2():
    """The power fails, or it holds and both pumps fail."""
    mistakes = {
        "One pump is enough, so the pumps are in parallel.": 1 - 0.998 * 0.97**2,
        "The power is in series with the pair of pumps.": 0.002 * 0.03**2,
        "That is the pair of pumps alone. Add the power.": 0.03**2,
    }
    return Answer(0.002 + 0.998 * 0.03**2, 0.01, mistakes)


def exercise_3():
    """For a given load, the links are independent."""
    mistakes = {
        "That is one link. The chain fails if any link does.": _chain_fails(1),
        "The links share their load, so their failures are not independent.": 1 - (1 - _chain_fails(1)) ** 10,
    }
    return Answer(_chain_fails(10), 0.05, mistakes)


def exercise_4():
    """The braced frame."""
    mistakes = {
        'That is the parallel system. Either mode brings the frame down, so use "any".': _braced_fails(np.maximum),
    }
    return Answer(_braced_fails(np.minimum), 0.05, mistakes)
