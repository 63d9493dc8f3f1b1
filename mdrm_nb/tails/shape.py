"""Faults of the cuts that no check run can clear, since what they may hide lies in another direction."""

import numpy as np

from mdrm_nb.tails import thresholds
from mdrm_nb.tails.surrogate import Surrogates


def kinked_cuts(surrogates: Surrogates) -> list[str]:
    cuts, spread = surrogates.cuts, surrogates.spread
    return [
        name
        for name, cut in zip(cuts.names, surrogates.smooth, strict=True)
        if cut.roughness > thresholds.MOST_ROUGHNESS * spread
        or (cut.idle and np.ptp(cut.changes) > thresholds.LEAST_KINK * spread)
    ]


def two_way_cuts(surrogates: Surrogates, tail: int) -> list[str]:
    """The inputs whose low and high values both lead toward this tail."""
    return [
        name
        for name, cut in zip(surrogates.cuts.names, surrogates.smooth, strict=True)
        if _second_way(tail * cut.changes[np.abs(cut.scores) < 4]) > thresholds.LEAST_SECOND_WAY * surrogates.spread
    ]


def _second_way(toward: np.ndarray) -> float:
    """How far the weaker end of a cut rises above its lowest point."""
    return float(min(toward[0], toward[-1]) - toward.min())
