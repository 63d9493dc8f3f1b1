"""Kriging of what a surrogate misses, from all the runs made so far."""

from itertools import product

import numpy as np
from scipy import linalg
from scipy.spatial.distance import cdist

from mdrm_nb.arrays import Array
from mdrm_nb.tails.convolution import couple_all
from mdrm_nb.tails.interpolation import SCORES
from mdrm_nb.tails.surrogate import Surrogates

_LENGTHS, _SMOOTH_SHARES, _NOISES = (2.0, 4.0, 8.0, 16.0), (0.01, 0.3, 10.0, 1000.0), (1e-8, 1e-4)
_MOST_AXES = 12


class Kriged:
    """The surrogate plus its kriged residual, in units of the response's spread, as a function of u.

    The residual is a sum of products of two cuts, which is most of what a one-at-a-time grid cannot see,
    and a Matérn field for the rest. The mix is the one of greatest likelihood.
    """

    def __init__(self, surrogates: Surrogates, coupling: float, scores: Array, true: Array) -> None:
        cuts = surrogates.cuts
        self.coupling = coupling * surrogates.spread
        self.tables = np.array([cut.tabulated for cut in surrogates.smooth]) / surrogates.spread
        shares = np.array([cut.spread for cut in surrogates.smooth]) / surrogates.spread
        self.stretch = np.sqrt(np.where(shares > 0, np.maximum(shares, 0.1 / len(shares)), 0.3))
        axes, on_axes = _grid_runs(surrogates, np.argsort(-np.round(shares, 9), kind="stable")[:_MOST_AXES])
        self.scores = np.vstack([axes, scores])
        self.changes = self._changes(self.scores)
        known = np.concatenate([on_axes, true - cuts.h0]) / surrogates.spread
        self._fit(known - couple_all(self.changes, self.coupling))

    def _changes(self, u: Array) -> Array:
        place = (np.clip(u, SCORES[0], SCORES[-1] - 1e-9) - SCORES[0]) / (SCORES[1] - SCORES[0])
        left, inputs = place.astype(np.intp), np.arange(u.shape[1])
        share = place - left
        return np.asarray(self.tables[inputs, left] * (1 - share) + self.tables[inputs, left + 1] * share)

    def _kernel(self, u: Array, changes: Array, other_u: Array, other_changes: Array) -> Array:
        pairs = ((changes @ other_changes.T) ** 2 - changes**2 @ (other_changes**2).T) / 2
        r = cdist(u * self.stretch, other_u * self.stretch) * (np.sqrt(5) / self.length)
        return np.asarray(pairs + self.smooth_share * self.length**2 * (1 + r + r * r / 3) * np.exp(-r))

    def _fit(self, residuals: Array) -> None:
        trials = []
        for self.length, self.smooth_share in product(_LENGTHS, _SMOOTH_SHARES):
            kernel = self._kernel(self.scores, self.changes, self.scores, self.changes)
            for noise in _NOISES:
                factor = linalg.cho_factor(kernel + noise * np.diag(np.diag(kernel)), lower=True)
                weights = linalg.cho_solve(factor, residuals)
                variance = max(float(residuals @ weights) / len(residuals), 1e-20)
                cost = len(residuals) * np.log(variance) + 2 * np.log(np.diag(factor[0])).sum()
                trials.append((cost, self.length, self.smooth_share, factor[0], weights, variance))
        _, self.length, self.smooth_share, self._factor, self._weights, self._variance = min(trials, key=lambda t: t[0])

    def __call__(self, u: Array) -> tuple[Array, Array]:
        """The kriged value, and the plain surrogate's."""
        changes = self._changes(u)
        plain = couple_all(changes, self.coupling)
        return plain + self._kernel(u, changes, self.scores, self.changes) @ self._weights, plain

    def covariance(self, u: Array) -> Array:
        """What is still unknown at these points."""
        changes = self._changes(u)
        known = linalg.solve_triangular(self._factor, self._kernel(self.scores, self.changes, u, changes), lower=True)
        return np.asarray(self._variance * (self._kernel(u, changes, u, changes) - known.T @ known))


def _grid_runs(surrogates: Surrogates, inputs: np.ndarray) -> tuple[Array, Array]:
    """The scores and changes of the grid's runs along these inputs' axes."""
    design = surrogates.cuts.design
    scores, changes = [design.centre_scores], [0.0]
    for i in inputs:
        for j in np.flatnonzero((design.runs[i] > 0) & (np.abs(design.scores[i]) < 5)):
            scores.append(np.where(np.arange(len(design.inputs)) == i, design.scores[i, j], design.centre_scores))
            changes.append(surrogates.cuts.changes[i, j])
    return np.array(scores), np.array(changes)
