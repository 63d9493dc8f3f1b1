"""What the check runs teach: the coupling that suits each tail, and the shift that is left."""

import numpy as np
from scipy import optimize, special

from mdrm_nb.arrays import Array, Mask
from mdrm_nb.mdrm.choices import FORMS
from mdrm_nb.tails.check_plan import CheckPlan
from mdrm_nb.tails.convolution import couple_all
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

    def __init__(self, surrogates: Surrogates, plan: CheckPlan, true: Array, form: str) -> None:
        self.surrogates, self.plan, self.true = surrogates, plan, true
        cuts = surrogates.cuts
        self.usable = np.isfinite(true)
        self.changes = surrogates.changes(plan.scores)
        forms = [form] if form != "auto" else list(FORMS) if cuts.has_product_form else ["sum"]
        self.form_errors = {name: self._error(surrogates.coupling(name), self.usable) for name in forms}
        likelier = surrogates.likelier_form()
        self.form = min(forms, key=lambda name: self.form_errors[name] - (1e-9 if name == likelier else 0))
        self.couplings = {
            tail: self._best_coupling(self.usable & (plan.tails == tail), forms)
            if form == "auto"
            else surrogates.coupling(form)
            for tail in (-1, 1)
        }
        lower, upper = (couple_all(self.changes, self.couplings[tail]) for tail in (-1, 1))
        self.predicted = cuts.h0 + np.where(plan.tails < 0, lower, upper)
        share = (1 + np.sin(np.clip(SCORES, -1, 1) * np.pi / 2)) / 2
        below, above = (surrogates.tree(self.couplings[tail]).quantiles for tail in (-1, 1))
        self.uncorrected = Tabulated(cuts.h0, np.maximum.accumulate((1 - share) * below + share * above))
        self.aimed = self.uncorrected.score(self.predicted)
        self.reached = self.uncorrected.score(true)
        self.misses = self.aimed - self.reached
        self.held_out = self._held_out_misses(forms) if form == "auto" else self.misses
        self.curve = self._corrected()

    def _error(self, coupling: float, rows: Mask) -> float:
        """Root mean square of the misses, each relative to the run's change from the cut point."""
        if not rows.any():
            return 0.0
        true = self.true[rows] - self.surrogates.cuts.h0
        relative = (couple_all(self.changes[rows], coupling) - true) / np.maximum(np.abs(true), self.surrogates.spread)
        return float(np.sqrt(np.mean(np.clip(relative, -1e6, 1e6) ** 2)))

    def _held_out_misses(self, forms: list[str]) -> Array:
        """Each run's miss by a coupling fitted without it. A fit always flatters the runs that it was fitted to."""
        predicted = self.predicted.copy()
        for row in np.flatnonzero(self.usable):
            others = self.usable & (self.plan.tails == self.plan.tails[row]) & (np.arange(len(self.true)) != row)
            predicted[row] = self.surrogates.cuts.h0 + couple_all(self.changes[row], self._best_coupling(others, forms))
        return self.uncorrected.score(predicted) - self.reached

    def _best_coupling(self, rows: Mask, forms: list[str]) -> float:
        surrogates = self.surrogates
        named = min(map(surrogates.coupling, (self.form, *forms)), key=lambda c: round(self._error(c, rows), 9))
        if rows.sum() < 2:
            return surrogates.coupling(self.form)
        spread = surrogates.spread
        on_grid = [cut.changes[np.abs(cut.scores) < 3] for cut in surrogates.smooth]
        seen = np.concatenate([*on_grid, self.changes[rows].ravel(), [-spread, spread]])
        # Within these bounds every factor 1 + κ δ stays positive at the points that were run.
        trials = np.linspace(-spread / seen.max(), -spread / seen.min(), 41)
        best = 1 + int(np.argmin([round(self._error(trial / spread, rows), 9) for trial in trials[1:-1]]))
        found = optimize.minimize_scalar(
            lambda trial: self._error(trial / spread, rows) ** 2,
            bounds=trials[[best - 1, best + 1]],
            options={"xatol": 1e-7},
        )
        fitted = round(found.x * 0.9999, 5) / spread
        # A named form is kept unless the fit is clearly better.
        return fitted if self._error(fitted, rows) < 0.7 * self._error(named, rows) - 1e-4 else named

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
        named = self.surrogates.tree(self.surrogates.coupling(self.form)).quantiles
        share = np.sin(np.clip(SCORES / edge, -1, 1) * np.pi / 2) ** 2
        eased = share * corrected + (1 - share) * named
        return eased if (np.diff(eased[np.abs(SCORES) <= edge]) > 0).all() else corrected

    def stretched(self, tail: int) -> bool:
        """Whether the model went past all that the surrogate can reach, so that no shift could match it."""
        return bool((tail * self.reached[self.usable & (self.plan.tails == tail)] > _EDGE).any())
