"""How closely the check runs bore out the surrogate at one limit, and how much that leaves open."""

import math
from dataclasses import dataclass

import numpy as np

from mdrm_nb.tails import thresholds
from mdrm_nb.tails.check_plan import PAIRS
from mdrm_nb.tails.correction import Correction
from mdrm_nb.tails.surrogate import Surrogates
from mdrm_nb.tails.verdict import index_to_factor


@dataclass(frozen=True)
class Agreement:
    """Factors in probability: `seen` in the runs, and `allowed` for what so few runs may overlook.

    `distance` is that of the nearest run from the limit, in reliability index.
    """

    seen: float
    allowed: float
    distance: float


def agreement(correction: Correction, score: float) -> Agreement:
    """At the limit whose normal score by the uncorrected surrogate is `score`."""
    tail, usable = (1 if score >= 0 else -1), correction.usable
    own, share = correction.plan.tails == tail, thresholds.WHOLE_TAIL_SHARE
    distance = float(np.abs(correction.reached[usable] - score).min())
    # Every run in the tail has some say, since one far from its aim is a warning for the whole tail.
    weights = (1 - share) * correction.weights(np.asarray(score)) + share * own[usable] / own.sum()
    miss = math.sqrt(weights @ correction.held_out[usable] ** 2)
    index = min(abs(score), float(np.abs(correction.aimed[own]).max()) + thresholds.NEAR)
    error = math.hypot(miss * (1 + min(distance, thresholds.NEAR)), _drift(correction, tail, score))
    allowed = index_to_factor(error * _breadth(correction.surrogates) * _depth(score), index)
    return Agreement(index_to_factor(miss, index), allowed, distance)


def _drift(correction: Correction, tail: int, score: float) -> float:
    """How much more the miss would grow, at its rate among the runs, on the way to a limit that none of them passed."""
    own = correction.plan.tails == tail
    aimed, reached = tail * correction.aimed[own], tail * correction.reached[own]
    gap = min(tail * score - reached.max(), thresholds.NEAR)
    if gap <= 0 or np.ptp(aimed) < thresholds.LEAST_SPAN:
        return 0.0
    followed = max(float(np.polyfit(aimed, reached, 1)[0]), 0.01)
    return float(gap * abs(1 / followed - 1))


def _breadth(surrogates: Surrogates) -> float:
    """The runs try a few directions, so they vouch for less when more inputs matter than there are runs."""
    shares = np.array([cut.spread / surrogates.spread for cut in surrogates.smooth]) ** 2
    return math.sqrt(max(shares.sum() ** 2 / (shares @ shares) / (2 * PAIRS), 1))


def _depth(score: float) -> float:
    """Interactions grow as the square of the distance from the cut point, and so does what the runs may overlook."""
    least, most = thresholds.DEPTHS
    return (min(max(abs(score), least), most) / least) ** 2
