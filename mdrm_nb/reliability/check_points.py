"""The positions of the check runs. They depend only on the grid, so all can be run at once or put on a run sheet."""

from collections.abc import Sequence

import numpy as np

from mdrm_nb import tuning
from mdrm_nb.arrays import Array
from mdrm_nb.mdrm.choices import FORMS
from mdrm_nb.reliability.limit_state import LimitState
from mdrm_nb.runs.response import Limit
from mdrm_nb.surrogate.cut_model import CutModel
from mdrm_nb.surrogate.interpolation import SCORES
from mdrm_nb.surrogate.level_points import point_at

# The signs of the offsets from the design point, for the two runs of each pair.
_PATTERNS = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, -1, -1, 1]])


def plan_checks(model: CutModel, limits: Sequence[Limit], form: str) -> dict[int, Array]:
    """For each tail, pairs of points u on the cuts' failure surfaces, on either side of the design point."""
    cuts = model.cuts
    lead = model.likelier_form if form == "auto" else form
    if form == "auto" and any(limit.value <= 0 for limit in limits):
        # A response that may change sign cannot be a simple product, even if the grid suggests that it is.
        lead = "sum"
    alternative = next(other for other in FORMS if other != lead) if form == "auto" and cuts.has_product_form else lead
    changes = [limit.value - cuts.h0 for limit in limits]
    by_lead, by_other = (
        np.interp(changes, model.tree(model.coupling(f)).quantiles, SCORES) for f in (lead, alternative)
    )
    planned = {}
    for tail, aims in _aims_by_tail(by_lead, np.clip(by_other, by_lead - 1, by_lead + 1)).items():
        points = [
            _check_point(model, model.coupling(lead if leads else alternative), tail * index, side * pattern)
            for pair, pattern in zip(aims, _PATTERNS, strict=False)
            for side, (index, leads) in zip((1, -1), pair, strict=True)
        ]
        # Rounding makes the same plan on every machine, so that a run sheet or a store matches.
        rounded = cuts.design.inputs.scenarios.rounded(np.array(points), 3)
        planned[tail] = rounded[np.sort(np.unique(rounded, axis=0, return_index=True)[1])]
    return planned


def tail_of(model: CutModel, limit: Limit) -> int:
    """1 if the limit lies above the median of the cuts' distribution, and else -1."""
    return 1 if model.curve(model.likelier_form).score(limit.value, limit.sign) >= 0 else -1


def likeliest_point(model: CutModel, limit: Limit) -> Array:
    """The approximate design point of the cuts. It is a good centre for sampling when there are many inputs."""
    coupling = model.coupling(model.likelier_form)
    return point_at(model.tree(coupling), model.smooth, coupling, limit.value - model.cuts.h0, [0.0])


def cut_hints(state: LimitState) -> Array:
    """The design point of each response according to its cuts, if that point is not too far from the origin."""
    models = {state.structure.cuts[name]: limit for name, limit in state.leading_limits.items()}
    points = [likeliest_point(model, limit) for model, limit in models.items() if not model.cuts.constant]
    near = [point for point in points if np.linalg.norm(point) < tuning.FARTHEST_INDEX]
    return np.reshape(near, (-1, len(state.structure.inputs)))


def collapse_search(directions: Array, index: float) -> Array:
    """Points of which at least one lies in any half-space that faces along the `directions` and is within `index`.

    They are ± the rows of an orthogonal matrix, at a distance of `index` times √size. Hartley's matrix is used because
    it spreads each point evenly over the inputs.
    """
    size = len(directions)
    angles = 2 * np.pi * np.outer(np.arange(size), np.arange(size)) / size
    rows = index * (np.cos(angles) + np.sin(angles)) @ directions
    return np.asarray(np.round(np.vstack([rows, -rows]), 3) + 0.0)


def _aims_by_tail(by_lead: Array, by_other: Array) -> dict[int, list[list[tuple[float, bool]]]]:
    """For each tail, the pairs of `_aims`, from the reliability indices of the limits according to two forms."""
    # A limit that is too distant to be checked must not take runs away from a limit that can be checked.
    reachable = np.abs(by_lead) < tuning.FARTHEST_RUN + 2
    wanted = {tail: (by_lead >= 0) == (tail > 0) for tail in (-1, 1)}
    found = {}
    for tail, own in wanted.items():
        pairs = tuning.CHECK_PAIRS // 2 + int(own.any()) - int(wanted[-tail].any())
        own = own & reachable if (own & reachable).any() else own
        if own.any():
            aims = _aims(tail * by_lead[own], tail * by_other[own], pairs)
        else:
            aims = [[(index, True)] * 2 for index in tuning.CHECK_INDICES[pairs]]
        found[tail] = [[(min(index, tuning.FARTHEST_RUN), leads) for index, leads in pair] for pair in aims]
    return found


def _aims(by_lead: Array, by_other: Array, pairs: int) -> list[list[tuple[float, bool]]]:
    """Pairs of reliability indices that cover the limits under both forms. Each has a flag for the leading form.

    If the alternative form gives the larger index, it gets only one run of the pair. The other run tests the leading
    form.
    """
    inner = min((by_lead.min(), False), (by_other.min() + 1e-6, True))
    outer = max((by_lead.max(), False), (by_other.max() - 1e-6, True))
    # Two pairs at one index would test less, and with one input would be the same runs.
    spare, own_spare = (max(tuning.LEAST_CHECK_SPAN - span, 0) / 2 for span in (outer[0] - inner[0], np.ptp(by_lead)))
    least = by_lead.min() - own_spare
    most = by_lead.max() + own_spare
    ends = [(float(inner[0] - spare), not inner[1]), (float(outer[0] + spare), not outer[1])]
    middle = by_lead[np.argmin(np.abs(by_lead - (inner[0] + outer[0]) / 2) + 1e-6 * by_lead)]
    return [
        [(index if leads else float(np.clip(index, least, most)), True), (index, leads)]
        for index, leads in (ends if pairs == 2 else [ends[0], (float(middle), True), ends[1]])
    ]


def _check_point(model: CutModel, coupling: float, score: float, pattern: Array) -> Array:
    cuts = model.cuts
    tree = model.tree(coupling)
    level = float(np.interp(score, SCORES, tree.quantiles))
    u = point_at(tree, model.smooth, coupling, level, list(tuning.CHECK_LEAN * pattern))
    # An input with a small effect may still interact with another, or cause a second failure mode. So it is varied too.
    quiet = model.quiet
    idle = model.idle
    lean = tuning.QUIET_LEAN if len(quiet) <= 2 * len(pattern) else 1
    for place, i in enumerate(sorted(quiet, key=cuts.names.__getitem__)):
        push = max(abs(score) * min(1, 2 / np.sqrt(len(idle))), 1) if i in idle else lean
        u[i] = pattern[place % len(pattern)] * push
    return u
