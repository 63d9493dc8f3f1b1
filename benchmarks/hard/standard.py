"""Forty hard problems, on which the targets for accuracy and for the number of runs are set.

The models are idealised: they have the shapes of engineering problems, and are no design rules.
"""

from hard.problem import Problem
from hard.standard_margins import MARGINS, NOISE
from hard.standard_shapes import FLAT, JUMPS, RIDGES, WAVES
from hard.standard_systems import PARALLEL, SERIES

PROBLEMS: list[Problem] = [
    problem for kind in (SERIES, PARALLEL, RIDGES, WAVES, JUMPS, FLAT, NOISE, MARGINS) for problem in kind.problems
]
