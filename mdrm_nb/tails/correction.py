"""What the check runs teach: the coupling that suits each tail, and the shift that is left."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from mdrm_nb.arrays import Array
from mdrm_nb.tails.check_plan import CheckPlan
from mdrm_nb.tails.coupling import CouplingFit
from mdrm_nb.tails.interpolation import SCORES
from mdrm_nb.tails.quantile_curve import Tabulated
from mdrm_nb.tails.surrogate import Surrogates

# A larger miss is no small error to shift away. It is cut back here, and the verdict reports it in full.
_LARGEST_SHIFT = 1.5
_EDGE = 7.5
# In reliability index: how far the centre reaches, and a miss so small that the coupling must be the true one.
_CENTRE, _EXACT_MISS = 2.0, 0.005


class Correction:
    """Arrays have one entry for each check run. A failed run's `true` is NaN, and it is left out of every fit.

    `reached` is the normal score that the surrogate gives the true value, and `misses` the score of the
    predicted value less that.
    """

    def __init__(
        self, surrogates: Surrogates, plan: CheckPlan, true: Array, form: str, of_parts: Sequence[Array] | None = None
    ) -> None:
        """With `of_parts`, each part's value in these runs, it is the response's `Composite` that is corrected."""
        self.surrogates, self.plan, self.true, self.usable = surrogates, plan, true, np.isfinite(true)
        whole, h0 = CouplingFit(surrogates, plan.scores, plan.tails, true, form), surrogates.cuts.h0
        self.form, self.form_errors, self.couplings = whole.form, whole.form_errors, whole.couplings
        self.changes, self.composite = whole.changes, None if of_parts is None else surrogates.composite
        if of_parts is None:
            self.predicted, held_out = whole.predicted, whole.held_out
            below, above = (surrogates.tree(self.couplings[tail]).quantiles for tail in (-1, 1))
        else:
            self.part_fits = [
                CouplingFit(part, plan.scores, plan.tails, np.where(self.usable, values, np.nan), "auto")
                for part, values in zip(surrogates.composite.members, of_parts, strict=True)
            ]
            self.predicted = surrogates.composite.parts.combined([fit.predicted for fit in self.part_fits])
            held_out = surrogates.composite.parts.combined([fit.held_out for fit in self.part_fits])
            below, above = (surrogates.composite.curve(self._part_couplings(tail)).changes for tail in (-1, 1))
        share = (1 + np.sin(np.clip(SCORES, -1, 1) * np.pi / 2)) / 2
        self.uncorrected = Tabulated(h0, np.maximum.accumulate((1 - share) * below + share * above))
        self.aimed, self.reached = self.uncorrected.score(self.predicted), self.uncorrected.score(true)
        self.misses, self.held_out = self.aimed - self.reached, self.uncorrected.score(held_out) - self.reached
        self.curve = self._corrected()

    def _part_couplings(self, tail: int) -> tuple[float, ...]:
        return tuple(fit.couplings[tail] for fit in self.part_fits)

    def predict(self, u: Array, tail: int) -> Array:
        if self.composite is None:
            return self.surrogates.predict(u, self.couplings[tail])
        return np.asarray(self.composite.predict(u, self._part_couplings(tail)))

    def weights(self, scores: Array) -> Array:
        """How much each usable run counts at each score: the nearer, the more."""
        nearness = -((np.asarray(scores)[..., None] - self.aimed[self.usable]) ** 2) / 2
        return np.asarray(special.softmax(nearness, axis=-1))

    @property
    def applied_misses(self) -> Array:
        return np.clip(self.misses[self.usable], -_LARGEST_SHIFT, _LARGEST_SHIFT)

    def _corrected(self) -> Tabulated:
        h0, changes = self.surrogates.cuts.h0, self.uncorrected.changes
        if not self.usable.any():
            return self.uncorrected
        shifted = np.maximum.accumulate(SCORES + self.weights(SCORES) @ self.applied_misses)
        corrected, median = np.interp(SCORES, shifted, changes), changes[len(SCORES) // 2]
        for tail in (-1, 1):
            rows = self.usable & (self.plan.tails == tail)
            if self.stretched(tail):
                predicted, true = self.predicted[rows] - h0 - median, self.true[rows] - h0 - median
                factor = max(float(predicted @ true / max(predicted @ predicted, 1e-300)), 1.0)
                corrected = np.where(tail * SCORES > 0, median + factor * (changes - median), corrected)
        return Tabulated(h0, np.maximum.accumulate(self._eased_to_centre(corrected)))

    @property
    def centre(self) -> float:
        """The reliability index inside which the correction fades out, or 0 if it holds throughout."""
        edge = min(float(np.abs(self.aimed).min()) - 0.5, _CENTRE)
        return edge if edge >= _CENTRE / 2 and np.abs(self.applied_misses).max() >= _EXACT_MISS else 0.0

    def _eased_to_centre(self, corrected: Array) -> Array:
        """Runs in the tails say little of the median, where the named form is at its best."""
        if not (edge := self.centre):
            return corrected
        named = (self.uncorrected if self.composite else self.surrogates.curve(self.form)).changes
        share = np.sin(np.clip(SCORES / edge, -1, 1) * np.pi / 2) ** 2
        eased = share * corrected + (1 - share) * named
        return eased if (np.diff(eased[np.abs(SCORES) <= edge]) > 0).all() else corrected

    def stretched(self, tail: int) -> bool:
        """Whether the model went past all that the surrogate can reach, so that no shift could match it."""
        return bool((tail * self.reached[self.usable & (self.plan.tails == tail)] > _EDGE).any())
