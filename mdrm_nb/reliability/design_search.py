"""The design points of a formula or a surrogate, which cost no runs. A search starts in each failure region."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import optimize, special

from mdrm_nb import tuning
from mdrm_nb.arrays import Array
from mdrm_nb.inputs.joint import JointInputs
from mdrm_nb.reliability.design_values import DesignValues
from mdrm_nb.reliability.importance_sampling import centres_of
from mdrm_nb.reliability.limit_state import Margin
from mdrm_nb.reliability.normals import Normals
from mdrm_nb.reliability.subset_simulation import failing_points
from mdrm_nb.surrogate.collapse import leading_directions
from mdrm_nb.surrogate.interpolation import SCORES
from mdrm_nb.threads import one_thread

# The finite-difference step equals the spacing of the cuts' tables, so their corners do not affect the gradient.
_STEP = float(SCORES[1] - SCORES[0])


@one_thread()
def design_values(margin: Margin, inputs: JointInputs, hints: Sequence[Array] = ()) -> DesignValues | None:
    """`margin` is positive in failure. None if no search reaches its surface. `hints` are further places to start."""
    origin = np.zeros(len(inputs))
    side = -1 if margin(origin[None])[0] > 0 else 1

    def beyond(u: Array) -> Array:
        return np.nan_to_num(side * margin(u), nan=-1e6, posinf=1e12, neginf=-1e12)

    searched = (_nearest(beyond, start) for start in (origin, *hints, *_starts(beyond, inputs)))
    distinct: list[Array] = []
    for u in sorted((u for u in searched if u is not None), key=lambda u: round(float(u @ u), 2)):
        if all(_apart(beyond, u, other) for other in distinct):
            distinct.append(u)
    if not distinct:
        return None
    least = tuning.SECOND_DESIGN_POINT * special.ndtr(-np.linalg.norm(distinct[0]))
    first, *others = (
        DesignValues(inputs, u, side * _direction(beyond, u))
        for u in distinct
        if special.ndtr(-np.linalg.norm(u)) >= least
    )
    return replace(first, others=tuple(others))


def _starts(beyond: Margin, inputs: JointInputs) -> Sequence[Array]:
    failed = failing_points(beyond, Normals(inputs.names, 0))
    return [] if failed is None else list(centres_of(failed, tuning.SEARCH_SIZE, tuning.MOST_CENTRES // 2))


def _slopes(beyond: Margin, u: Array, directions: Array) -> Array:
    ahead, behind = beyond(u + _STEP * np.vstack([directions, -directions])).reshape(2, -1)
    return np.asarray((ahead - behind) / (2 * _STEP))


def _nearest(beyond: Margin, u: Array) -> Array | None:
    """The point of the failure surface that is nearest to the origin, by a local search that starts at `u`."""
    for _ in range(1 if len(u) <= tuning.MOST_FREE_INPUTS else 3):
        gradient = _slopes(beyond, u, np.eye(len(u)))
        if not 0 < (scale := float(np.linalg.norm(gradient))) < math.inf:
            return None
        basis = leading_directions(gradient, tuning.MOST_FREE_INPUTS)
        u = _search(beyond, u, basis, scale)
    slope = float(np.linalg.norm(_slopes(beyond, u, basis)))
    return u if abs(beyond(u[None])[0]) < tuning.ON_SURFACE * slope else None


def _search(beyond: Margin, start: Array, basis: Array, scale: float) -> Array:
    surface = {
        "type": "ineq",
        "fun": lambda v: beyond(v[None] @ basis) / scale,
        "jac": lambda v: _slopes(beyond, v @ basis, basis)[None] / scale,
    }
    path = [basis @ start]

    def stop_if_stalled(v: Array) -> None:
        """At a corner of the cuts' tables, the line search fails again and again without moving the point."""
        path.append(v.copy())
        if len(path) > 3 and np.ptp(path[-3:], axis=0).max() < _STEP / 100:
            raise StopIteration

    # Older versions of SciPy do not catch the callback's StopIteration.
    with suppress(StopIteration):
        found = optimize.minimize(
            lambda v: (v @ v / 2, v),
            path[0],
            jac=True,
            method="SLSQP",
            constraints=surface,
            callback=stop_if_stalled,
            options={"ftol": 1e-6, "maxiter": 40},
        )
        path.append(found.x)
    return np.asarray(np.nan_to_num(path[-1]) @ basis)


def _apart(beyond: Margin, u: Array, other: Array) -> bool:
    """Two points belong to the same failure mode unless there are safe points between them."""
    return bool(np.linalg.norm(u - other) > 1 and beyond((1 + tuning.ON_SURFACE) * (u + other)[None] / 2)[0] < 0)


def _direction(beyond: Margin, u: Array) -> Array:
    """A corner has no unique normal, so the direction of the point is used, unless the point is too near the origin."""
    toward = u if np.linalg.norm(u) > 2 * _STEP else _slopes(beyond, u, np.eye(len(u)))
    return np.asarray(toward / np.linalg.norm(toward))
