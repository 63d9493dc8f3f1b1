"""A problem's inputs as functions of independent standard normals, sharing no code with the package."""

from typing import Any

import numpy as np
from scipy import optimize, special
from tail_truth import marginal

from hard.problem import Array, Problem

LARGEST_SCORE = 8  # Beyond it the normal distribution function rounds to 1.


def from_scores(law: Any, scores: Array) -> Array:
    return law.ppf(special.ndtr(np.clip(scores, -LARGEST_SCORE, LARGEST_SCORE)))


def normal_correlation(first: Any, second: Any, pearson: float) -> float:
    """The correlation of normal scores that gives two laws this Pearson correlation, by Gauss-Hermite quadrature."""
    nodes, weights = special.roots_hermitenorm(24)
    weights = weights / weights.sum()
    reduced = (from_scores(first, nodes) - first.mean()) / first.std()
    std = second.std()

    def excess(rho: float) -> float:
        partner = from_scores(second, rho * nodes[:, None] + np.sqrt(1 - rho**2) * nodes)
        return float((weights * reduced) @ partner @ weights / std - pearson)

    return optimize.brentq(excess, -0.99, 0.99, xtol=1e-8)


def score_correlations(problem: Problem) -> Array:
    names, laws = list(problem.inputs), [marginal(table) for table in problem.inputs.values()]
    matrix = np.eye(len(names))
    for pair, pearson in problem.correlations.items():
        i, j = map(names.index, pair)
        matrix[i, j] = matrix[j, i] = normal_correlation(laws[i], laws[j], pearson)
    return matrix


class Space:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.size = problem, len(problem.inputs)
        self.laws = [marginal(table) for table in problem.inputs.values()]
        self.mixing = np.linalg.cholesky(score_correlations(problem))

    def margin(self, points: Array) -> Array:
        """Negative at the rows of standard normals that fail."""
        values = [from_scores(law, scores) for law, scores in zip(self.laws, self.mixing @ points.T, strict=True)]
        excess = self.problem.respond(np.array(values).T) - self.problem.limit
        if not np.isfinite(excess).all():
            raise ValueError(f"{self.problem.name} has a response that is not finite.")
        return excess if self.problem.side == "below" else -excess
