"""The combined interpolated cuts. This is the model that M-DRM assumes, and the trend of the surrogate."""

from functools import cached_property

import numpy as np
from scipy import special

from mdrm_nb import tuning
from mdrm_nb.arrays import Array
from mdrm_nb.inputs.discrete import DiscreteLaw
from mdrm_nb.inputs.law import Law
from mdrm_nb.mdrm.cuts import Cuts
from mdrm_nb.mdrm.maxent import MaxEntFits
from mdrm_nb.mdrm.moments import moments
from mdrm_nb.surrogate.convolution import Cut, Term, convolve, couple_all
from mdrm_nb.surrogate.discrete_cut import DiscreteCut
from mdrm_nb.surrogate.interpolation import SCORES, SmoothCut, looked_up, roughness_against
from mdrm_nb.surrogate.quantile_curve import Tabulated

_SMOOTH_POINTS = np.flatnonzero(np.abs(SCORES) < 4.51)[::10]


class CutModel:
    """One response's interpolated cuts, and their distribution for each coupling κ, computed once."""

    def __init__(self, cuts: Cuts) -> None:
        self.cuts = cuts
        self._trees: dict[float, Term] = {}

    @cached_property
    def smooth(self) -> tuple[Cut, ...]:
        cuts = self.cuts
        design = cuts.design
        correlated = set(design.inputs.correlated)
        changes = np.where(np.abs(cuts.changes) <= cuts.rounding, 0.0, cuts.changes)

        def joined(index: int, law: Law) -> Cut:
            own = index, slice(design.counts[index])
            if isinstance(law, DiscreteLaw):
                return DiscreteCut(law, changes[own])
            centre = design.centre_scores[index]
            return SmoothCut(None if index in correlated else law, design.scores[own], changes[own], centre, cuts.h0)

        return tuple(joined(index, law) for index, law in enumerate(design.inputs.laws))

    @cached_property
    def spread(self) -> float:
        return float(np.linalg.norm([cut.spread for cut in self.smooth]))

    @cached_property
    def quiet(self) -> list[int]:
        """The inputs that have a small effect on the grid."""
        widest = max(cut.spread for cut in self.smooth)
        return [index for index, cut in enumerate(self.smooth) if cut.spread < tuning.QUIET * widest]

    @cached_property
    def idle(self) -> set[int]:
        """The quiet inputs that have no effect at all over part of their range."""
        return {index for index in self.quiet if self.smooth[index].idle}

    @cached_property
    def maxent(self) -> MaxEntFits:
        """The published MaxEnt fits. The interpolated cuts are used to detect a fit that consists of spikes."""
        cuts = self.cuts
        moments(cuts, "product")
        ratios = np.array([cut.tabulated[_SMOOTH_POINTS] for cut in self.smooth]) / cuts.h0
        floors = np.exp(cuts.log_ratios.min(axis=1, keepdims=True)) / 10 - 1
        logs = np.log1p(np.maximum(np.maximum(ratios, floors), 1e-15 - 1))
        return MaxEntFits(cuts, (logs, special.softmax(-(SCORES[_SMOOTH_POINTS] ** 2) / 2)))

    def coupling(self, form: str) -> float:
        return 1 / self.cuts.h0 if form == "product" else 0.0

    @property
    def forms(self) -> list[str]:
        """The forms that can be applied to this response."""
        if self.cuts.constant:
            return []
        return ["product", "sum"] if self.cuts.has_product_form else ["sum"]

    def tree(self, coupling: float) -> Term:
        if coupling not in self._trees:
            self._trees[coupling] = convolve(self.smooth, self.cuts.names, coupling)
        return self._trees[coupling]

    def changes(self, u: Array) -> Array:
        """Each cut's change at each point."""
        return np.column_stack([cut(u[:, index]) for index, cut in enumerate(self.smooth)])

    @cached_property
    def _moving(self) -> list[int]:
        return [index for index, cut in enumerate(self.smooth) if not cut.flat]

    @property
    def moved(self) -> int:
        """How many inputs change the response on the grid."""
        return len(self._moving)

    def roughness(self, index: int) -> float:
        """A correlated input's cut is interpolated in u, but it has no kink if it is smooth in the input's value."""
        cut = self.smooth[index]
        design = self.cuts.design
        if cut.flat or index not in design.inputs.correlated:
            return cut.roughness
        x = np.interp(cut.scores, design.scores[index, : design.points], design.values[index, : design.points])
        return min(cut.roughness, roughness_against(x, cut.changes, cut.scores))

    @cached_property
    def tables(self) -> Array:
        return np.array([cut.tabulated for cut in self.smooth])

    def looked_up(self, u: Array) -> Array:
        """Like `changes`, but quickly, from the tabulated cuts."""
        changes = looked_up(self.tables, u)
        for index in self.cuts.design.inputs.scenarios.columns:
            changes[:, index] = self.smooth[index](u[:, index])
        return changes

    def predict(self, u: Array, coupling: float) -> Array:
        """The response at many points, quickly, from the tabulated cuts."""
        return self.cuts.h0 + couple_all(self.looked_up(u)[:, self._moving], coupling)

    def curve(self, form: str) -> Tabulated:
        self.cuts.check_form(form)
        return self.coupled_curve(self.coupling(form))

    def coupled_curve(self, coupling: float) -> Tabulated:
        return Tabulated(self.cuts.h0, self.tree(coupling).quantiles)

    @cached_property
    def likelier_form(self) -> str:
        """The form that the grid suggests: a sum if the cuts are straight, and a product if they are power laws."""
        cuts = self.cuts
        if not cuts.has_product_form:
            return "sum"
        design = cuts.design
        correlated = set(cuts.design.inputs.correlated)
        straight = power = 0.0
        for i in design.inputs.scenarios.continuous:
            weights = design.weights[i]
            x = design.values[i]
            u = design.scores[i]
            lines = [u] if i in correlated else [x]
            straight += _misfit(lines[0], cuts.changes[i] / cuts.h0, weights)
            lines += [np.log(x)] if x.min() > 0 else []
            power += min(_misfit(line, cuts.log_ratios[i], weights) for line in lines)
        return "sum" if straight < power - 1e-12 * (self.spread / cuts.h0) ** 2 else "product"


def _misfit(x: Array, y: Array, weights: Array) -> float:
    x = x - weights @ x
    y = y - weights @ y
    return float(weights @ (y - x * (weights @ (x * y)) / (weights @ (x * x))) ** 2)
