"""A response's formula applied to the surrogates of its parts. They share inputs, so its distribution is sampled."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from itertools import islice

import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator

from mdrm_nb.arrays import Array
from mdrm_nb.mdrm.cuts import Cuts
from mdrm_nb.runs.model import Model
from mdrm_nb.runs.response import Limit
from mdrm_nb.tails.check_plan import CheckPlan, aims_by_tail, distinct_plan
from mdrm_nb.tails.cloud import Cloud, centres_of, cloud_about
from mdrm_nb.tails.interpolation import SCORES
from mdrm_nb.tails.normals import Normals
from mdrm_nb.tails.parts import Parts, split
from mdrm_nb.tails.quantile_curve import Tabulated
from mdrm_nb.tails.subset import levels
from mdrm_nb.tails.surrogate import Surrogates

_POWER, _SEARCH_SIZE, _CENTRES = 16, 600, 5
# The quantiles are read at these scores and joined smoothly, which evens out the sampling.
_KNOTS = np.concatenate([np.linspace(-7, -2.25, 20), np.linspace(-2, 2, 7), np.linspace(2.25, 7, 20)])
# Surrogates that differ by less than this share of the response's spread are the same.
_SAME = 1e-3


def surrogates_of(all_cuts: Mapping[str, Cuts], model: Model) -> dict[str, Surrogates]:
    """Each response's surrogates, which know how to find its parts."""
    return {name: Surrogates(cuts, partial(_composite, name, all_cuts, model)) for name, cuts in all_cuts.items()}


def _composite(name: str, all_cuts: Mapping[str, Cuts], model: Model, whole: Surrogates) -> "Composite | None":
    """None where the parts say nothing that the whole does not, since its distribution needs no sampling."""
    parts = split(name, all_cuts, model)
    if parts is None:
        return None
    composite, u = Composite(parts, whole.cuts), 1.5 * Normals(whole.cuts.names, 0).random(32)
    by_parts = composite.predict(u, composite.likelier)
    if not np.isfinite(by_parts).all():
        return None
    forms = ["sum", "product"] if whole.cuts.has_product_form else ["sum"]
    gaps = [np.abs(by_parts - whole.predict(u, whole.coupling(form))).max() for form in forms]
    is_smooth = all(cut.flat or not cut.idle for cut in whole.smooth)
    return None if is_smooth and min(gaps) < _SAME * whole.spread and len(composite.moved) == whole.moved else composite


class Composite:
    """A set of `couplings` has one for each part. `likelier` are those that the grid alone suggests."""

    def __init__(self, parts: Parts, cuts: Cuts) -> None:
        self.parts, self._cuts = parts, cuts
        self.members = [part.surrogates for part in parts.parts.values()]
        self.likelier = tuple(one.coupling(one.likelier_form()) for one in self.members)
        self.moved = {i for one in self.members for i, cut in enumerate(one.smooth) if not cut.flat}
        self._values: dict[tuple[float, ...], Array] = {}

    def predict(self, u: Array, couplings: Sequence[float]) -> Array:
        pairs = zip(self.members, couplings, strict=True)
        return self.parts.combined([one.predict(u, coupling) for one, coupling in pairs])

    @cached_property
    def _cloud(self) -> Cloud:
        """It has centres all the way out along both tails."""
        normals, centres = Normals(self._cuts.names, 0), []
        for tail in (-1, 1):

            def toward(u: Array, tail: int = tail) -> Array:
                return np.nan_to_num(tail * self.predict(u, self.likelier), nan=-np.inf)

            for u, _ in islice(levels(toward, normals, _SEARCH_SIZE), 1, 12, 2):
                found = centres_of(u, _SEARCH_SIZE / 4, _CENTRES)
                centres.append(found[np.arange(_CENTRES) % len(found)])
        return cloud_about(np.vstack([np.zeros((3 * _CENTRES, normals.size)), *centres]), normals, _POWER)

    def _on_cloud(self, couplings: tuple[float, ...]) -> Array:
        if couplings not in self._values:
            self._values[couplings] = self.predict(self._cloud.points, couplings) - self._cuts.h0
        return self._values[couplings]

    def curve(self, couplings: tuple[float, ...]) -> Tabulated:
        changes = self._on_cloud(couplings)
        order = np.argsort(changes)[: np.count_nonzero(~np.isnan(changes))]
        mass = self._cloud.weights[order] / self._cloud.weights[order].sum()
        below, above = np.cumsum(mass) - mass / 2, np.cumsum(mass[::-1])[::-1] - mass / 2
        scores = np.where(below < above, special.ndtri(np.minimum(below, 0.5)), -special.ndtri(np.minimum(above, 0.5)))
        knots = np.interp(_KNOTS, np.clip(scores, -40, 40), np.clip(changes[order], -1e150, 1e150))
        inside = np.clip(SCORES, _KNOTS[0], _KNOTS[-1])
        slopes = np.where(SCORES < 0, knots[4] - knots[0], knots[-1] - knots[-5]) / (_KNOTS[4] - _KNOTS[0])
        with np.errstate(all="ignore"):
            return Tabulated(self._cuts.h0, PchipInterpolator(_KNOTS, knots)(inside) + slopes * (SCORES - inside))

    def plan(self, limits: Sequence[Limit]) -> CheckPlan:
        """Pairs of runs at typical points of the failure surfaces, the two of a pair far apart."""
        curve, cloud, normals = self.curve(self.likelier), self._cloud, Normals(self._cuts.names, 1)
        on_cloud = curve.score(self._on_cloud(self.likelier) + self._cuts.h0)
        at_limits = curve.score([limit.value for limit in limits])
        idle = [i for i in np.argsort(self._cuts.names).tolist() if i not in self.moved]
        tails, scores = [], []
        for tail, aims in aims_by_tail(at_limits, at_limits).items():
            # A middle pair is needed only for a limit between two others.
            for (index, _), _ in aims if np.sum(tail * at_limits > 0) > 2 else (aims[0], *aims[1:][-1:]):
                near = np.argsort(np.abs(on_cloud - tail * index), kind="stable")[:400]
                typical = cloud.points[near[normals.resampled(cloud.weights[near], 24)]]
                # The points either side of the middle along the direction in which they differ most.
                along = np.linalg.svd(typical - typical.mean(axis=0), full_matrices=False)[2][0]
                for row in sorted(np.argsort(typical @ along, kind="stable")[[4, -5]]):
                    # An input that moves no part on the grid may still act with another. Push it to see.
                    typical[row, idle] = np.sign(typical[row, idle]) * max(index / max(len(idle) / 4, 1) ** 0.5, 1)
                    tails.append(tail)
                    scores.append(typical[row])
        return distinct_plan(tails, scores, self._cuts.design.inputs)
