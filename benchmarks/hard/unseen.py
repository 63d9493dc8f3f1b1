"""Forty more hard problems, of the same kinds as the standard set, written without sight of the methods under test.

They measure the methods on problems that played no part in tuning, so do not tune on them.
The models are idealised: they have the shapes of engineering problems, and are no design rules.
"""

from hard.problem import Problem
from hard.unseen_margins import MARGINS, NOISE
from hard.unseen_shapes import FLAT, JUMPS, RIDGES, WAVES
from hard.unseen_systems import PARALLEL, SERIES

PROBLEMS: list[Problem] = [
    problem for kind in (SERIES, PARALLEL, RIDGES, WAVES, JUMPS, FLAT, NOISE, MARGINS) for problem in kind.problems
]
