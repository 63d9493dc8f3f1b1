"""Where the check runs go. They depend on the grid alone, so all can be run at once or put on a run sheet."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.inputs.joint import JointInputs
from mdrm_nb.mdrm.choices import FORMS
from mdrm_nb.runs.response import Limit
from mdrm_nb.tails.interpolation import SCORES
from mdrm_nb.tails.surrogate import Surrogates
from mdrm_nb.tails.tail_points import point_at

PAIRS = 4
_USUAL_INDICES = {1: [3.1], 2: [2.3, 3.7]}
_FARTHEST_RUN, _LEAST_SPAN = 5.5, 0.5
_LEAN = 0.6
_PATTERNS = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, -1, -1, 1]])
# An input whose cut is this small beside the widest is quiet.
_QUIET, _QUIET_LEAN = 0.05, 1.5


@dataclass(frozen=True, eq=False)
class CheckPlan:
    """`tails` is -1 or 1 for each run, `scores` its standard normal point, and `points` its inputs."""

    tails: Array
    scores: Array
    points: Array


def plan_checks(surrogates: Surrogates, limits: Sequence[Limit], form: str) -> CheckPlan:
    """Pairs of runs on the surrogate's failure surfaces, one either side of the likeliest point."""
    cuts = surrogates.cuts
    lead = surrogates.likelier_form() if form == "auto" else form
    if form == "auto" and any(limit.value <= 0 for limit in limits):
        # Whatever the grid suggests, a response that may change sign is no plain product.
        lead = "sum"
    rival = next(other for other in FORMS if other != lead) if form == "auto" and cuts.has_product_form else lead
    changes = [limit.value - cuts.h0 for limit in limits]
    by_lead, by_rival = (
        np.interp(changes, surrogates.tree(surrogates.coupling(f)).quantiles, SCORES) for f in (lead, rival)
    )
    tails, scores = [], []
    for tail, aims in aims_by_tail(by_lead, np.clip(by_rival, by_lead - 1, by_lead + 1)).items():
        for pair, pattern in zip(aims, _PATTERNS, strict=False):
            for side, (index, leads) in zip((1, -1), pair, strict=True):
                coupling = surrogates.coupling(lead if leads else rival)
                tails.append(tail)
                scores.append(_check_point(surrogates, coupling, tail * index, side * pattern))
    return distinct_plan(tails, scores, cuts.design.inputs)


def aims_by_tail(by_lead: Array, by_rival: Array) -> dict[int, list[list[tuple[float, bool]]]]:
    """From the limits' scores by two surrogates: for each tail, the pairs of `_aims`."""
    # A limit that no run could come near does not draw runs away from one that can be checked.
    reachable = np.abs(by_lead) < _FARTHEST_RUN + 2
    wanted, found = {tail: (by_lead >= 0) == (tail > 0) for tail in (-1, 1)}, {}
    for tail, own in wanted.items():
        pairs = PAIRS // 2 + int(own.any()) - int(wanted[-tail].any())
        own = own & reachable if (own & reachable).any() else own
        if own.any():
            aims = _aims(tail * by_lead[own], tail * by_rival[own], pairs)
        else:
            aims = [[(index, True)] * 2 for index in _USUAL_INDICES[pairs]]
        found[tail] = [[(min(index, _FARTHEST_RUN), leads) for index, leads in pair] for pair in aims]
    return found


def distinct_plan(tails: Sequence[int], scores: Sequence[Array], inputs: JointInputs) -> CheckPlan:
    # Rounding makes the same plan on every machine, so that a run sheet matches.
    rounded = np.round(scores, 3) + 0.0
    kept = np.sort(np.unique(rounded, axis=0, return_index=True)[1])
    return CheckPlan(np.array(tails, dtype=float)[kept], rounded[kept], inputs.from_normal(rounded[kept]))


def _aims(by_lead: Array, by_rival: Array, pairs: int) -> list[list[tuple[float, bool]]]:
    """Pairs of reliability indices that span the limits as either form places them, each with whether it is the lead's.

    Where the rival form reaches farther it gets one run of the pair, so that the lead's own limit is still tried.
    """
    inner = min((by_lead.min(), False), (by_rival.min() + 1e-6, True))
    outer = max((by_lead.max(), False), (by_rival.max() - 1e-6, True))
    # Two pairs at one index would test less, and with one input would be the same runs.
    spare, own_spare = (max(_LEAST_SPAN - span, 0) / 2 for span in (outer[0] - inner[0], np.ptp(by_lead)))
    least, most = by_lead.min() - own_spare, by_lead.max() + own_spare
    ends = [(float(inner[0] - spare), not inner[1]), (float(outer[0] + spare), not outer[1])]
    middle = by_lead[np.argmin(np.abs(by_lead - (inner[0] + outer[0]) / 2) + 1e-6 * by_lead)]
    return [
        [(index if leads else float(np.clip(index, least, most)), True), (index, leads)]
        for index, leads in (ends if pairs == 2 else [ends[0], (float(middle), True), ends[1]])
    ]


def _check_point(surrogates: Surrogates, coupling: float, score: float, pattern: Array) -> Array:
    cuts, tree = surrogates.cuts, surrogates.tree(coupling)
    level = float(np.interp(score, SCORES, tree.quantiles))
    u = point_at(tree, surrogates.smooth, coupling, level, list(_LEAN * pattern))
    # A quiet input may still act together with another, or start a second failure mode. Push it to see.
    widest = max(cut.spread for cut in surrogates.smooth)
    quiet = [i for i, cut in enumerate(surrogates.smooth) if cut.spread < _QUIET * widest]
    idle = {i for i in quiet if surrogates.smooth[i].idle}
    lean = _QUIET_LEAN if len(quiet) <= 2 * len(pattern) else 1
    for place, i in enumerate(sorted(quiet, key=cuts.names.__getitem__)):
        push = max(abs(score) * min(1, 2 / np.sqrt(len(idle))), 1) if i in idle else lean
        u[i] = pattern[place % len(pattern)] * push
    return u
