"""Faults of the cuts that no check run can clear, since what they may hide lies in another direction."""

import numpy as np

from mdrm_nb.errors import listed
from mdrm_nb.tails import thresholds
from mdrm_nb.tails.composite import Composite
from mdrm_nb.tails.surrogate import Surrogates


def shape_fault(surrogates: Surrogates, composite: Composite | None, tail: int) -> str:
    """What is wrong with the cuts of a response, or of its parts if it is taken apart; empty if nothing is."""
    if surrogates.cuts.constant:
        return "The response is the same in every run of the grid, so its cuts say nothing of where it fails."
    if composite is None:
        return _fault(kinked_cuts(surrogates), two_way_cuts(surrogates, tail), "")
    for name, part in composite.parts.parts.items():
        own = part.surrogates
        if blind := [
            one for one, cut in zip(own.cuts.names, own.smooth, strict=True) if cut.flat and one in part.reads
        ]:
            return f"The term {name} depends on {listed(blind, 4)}, but no run of the grid shows how."
        # A term of one input has no other direction, however it turns.
        two_ways = [*two_way_cuts(own, -1), *two_way_cuts(own, 1)] if own.moved > 1 else []
        if fault := _fault(kinked_cuts(own, surrogates.spread), two_ways, f" in the term {name}"):
            return fault
    return ""


def _fault(kinked: list[str], two_ways: list[str], where: str) -> str:
    if kinked:
        subject = (
            f"cut of {kinked[0]}{where} has" if len(kinked) == 1 else f"cuts of {listed(kinked, 4)}{where} each have"
        )
        return f"The {subject} a kink or a sharp bend, so a second failure mode may be hidden."
    if two_ways:
        names = listed(two_ways, 4) + where
        return f"Both low and high values of {names} lead toward this limit, so there is more than one way to fail."
    return ""


def kinked_cuts(surrogates: Surrogates, least_spread: float = 0.0) -> list[str]:
    spread = max(surrogates.spread, least_spread)
    return [
        name
        for index, (name, cut) in enumerate(zip(surrogates.cuts.names, surrogates.smooth, strict=True))
        if (cut.idle and np.ptp(cut.changes) > thresholds.LEAST_KINK * spread)
        or surrogates.roughness(index) > thresholds.MOST_ROUGHNESS * spread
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
