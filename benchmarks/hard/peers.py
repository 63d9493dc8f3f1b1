"""OpenTURNS' answers to a problem, and the model runs that they cost."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import openturns as ot
from peer_openturns import Peer, marginal

from hard.problem import Array, Problem
from hard.space import score_correlations

MOST_LEVELS = 20  # Subset sampling is stopped here, since on a plateau it may never reach the limit.


@dataclass(frozen=True)
class Estimate:
    """`probability` is None where the search failed, which is a miss. `runs` counts distinct points."""

    probability: float | None
    runs: int


class ProblemPeer(Peer):
    def __init__(self, problem: Problem) -> None:
        self.problem, self.names, self.runs = problem, list(problem.inputs), set()
        marginals = [marginal(table) for table in problem.inputs.values()]
        copula = ot.NormalCopula(ot.CorrelationMatrix(score_correlations(problem)))
        self.inputs = ot.JointDistribution(marginals, copula)

    def respond(self, points: Any) -> Any:
        values = np.asarray(points)
        with np.errstate(all="ignore"):
            return self.problem.respond(np.atleast_2d(values)).reshape(values.shape[:-1])


def sorm(problem: Problem) -> Estimate:
    """FORM from the mean, then Hohenbichler's correction, with the settings of the tail benchmark."""
    found = ProblemPeer(problem).sorm(problem.side, problem.limit)
    return Estimate(found["sorm"], found["sorm_runs"])


def subset_sampling(problem: Problem, seed: int = 0, level_size: int = 1000) -> Estimate:
    """Levels of conditional probability 0.1, with `level_size` samples each, a multiple of 10."""
    peer = ProblemPeer(problem)
    asked = 0

    def counted(sample: Any) -> Array:
        nonlocal asked
        points = np.asarray(sample)
        asked += len(points)
        if asked > MOST_LEVELS * level_size:
            raise RuntimeError("The limit was not reached.")
        peer.runs.update(map(tuple, points))
        return peer.respond(points)[:, None]

    model = ot.PythonFunction(len(peer.names), 1, func_sample=counted)
    response = ot.CompositeRandomVector(model, ot.RandomVector(peer.inputs))
    event = ot.ThresholdEvent(response, ot.Less() if problem.side == "below" else ot.Greater(), problem.limit)
    ot.RandomGenerator.SetSeed(seed)
    algorithm = ot.SubsetSampling(event)
    algorithm.setConditionalProbability(0.1)
    algorithm.setBlockSize(level_size // 10)
    algorithm.setMaximumOuterSampling(10)
    try:
        algorithm.run()
    except (RuntimeError, TypeError, ValueError):
        return Estimate(None, len(peer.runs))
    return Estimate(algorithm.getResult().getProbabilityEstimate() or None, len(peer.runs))
