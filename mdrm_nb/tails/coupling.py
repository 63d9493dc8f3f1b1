"""The coupling of the cuts that suits a few runs best."""

import numpy as np
from scipy import optimize

from mdrm_nb.arrays import Array, Mask
from mdrm_nb.mdrm.choices import FORMS
from mdrm_nb.tails.convolution import couple_all
from mdrm_nb.tails.surrogate import Surrogates


class CouplingFit:
    """`true` is NaN in a run that failed, which is left out. A `form` other than "auto" is taken as it is.

    `couplings` has one for each tail. `held_out` is each run's value by a coupling fitted without it, since a fit
    always flatters the runs that it was fitted to.
    """

    def __init__(self, surrogates: Surrogates, scores: Array, tails: Array, true: Array, form: str) -> None:
        self._surrogates, self._true, self.changes = surrogates, true, surrogates.changes(scores)
        cuts, usable, likelier = surrogates.cuts, np.isfinite(true), surrogates.likelier_form()
        forms = [form] if form != "auto" else list(FORMS) if cuts.has_product_form else ["sum"]
        self.form_errors = {name: self._error(surrogates.coupling(name), usable) for name in forms}
        self.form = min(forms, key=lambda name: self.form_errors[name] - (1e-9 if name == likelier else 0))
        free = usable & (form == "auto") & (sum(not cut.flat for cut in surrogates.smooth) > 1)
        self.couplings = {tail: self._best(free & (tails == tail)) for tail in (-1, 1)}
        self.predicted, self.held_out = np.full((2, len(true)), cuts.h0)
        for row, tail in enumerate(tails.astype(int).tolist()):
            others = free & (tails == tail) & (np.arange(len(true)) != row)
            self.predicted[row] += couple_all(self.changes[row], self.couplings[tail])
            self.held_out[row] += couple_all(self.changes[row], self._best(others))

    def _error(self, coupling: float, rows: Mask) -> float:
        """Root mean square of the misses, each relative to the run's change from the cut point."""
        if not rows.any():
            return 0.0
        true = self._true[rows] - self._surrogates.cuts.h0
        sizes = np.maximum(np.abs(true), self._surrogates.spread or 1.0)
        relative = (couple_all(self.changes[rows], coupling) - true) / sizes
        return float(np.sqrt(np.mean(np.clip(relative, -1e6, 1e6) ** 2)))

    def _best(self, rows: Mask) -> float:
        surrogates, spread = self._surrogates, self._surrogates.spread
        if rows.sum() < 2:
            return surrogates.coupling(self.form)
        named = min(
            map(surrogates.coupling, (self.form, *self.form_errors)), key=lambda c: round(self._error(c, rows), 9)
        )
        # No fit could then be clearly better.
        if self._error(named, rows) < 1e-4:
            return named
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
