"""Forty hard problems, written before the method that they measure. Do not tune on them.

The models are idealised: they have the shapes of engineering problems, and are no design rules.
"""

from hard.problem import Problem
from hard.unseen_margins import MARGINS, NOISE
from hard.unseen_shapes import FLAT, JUMPS, RIDGES, WAVES
from hard.unseen_systems import PARALLEL, SERIES

PROBLEMS: list[Problem] = [
    problem for kind in (SERIES, PARALLEL, RIDGES, WAVES, JUMPS, FLAT, NOISE, MARGINS) for problem in kind.problems
]
