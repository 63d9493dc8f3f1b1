"""Validation of the surrogate at one limit state, by the leave-one-out residuals of the runs near it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from mdrm_nb import tuning
from mdrm_nb.arrays import Array, Mask
from mdrm_nb.reliability.estimate import Estimate
from mdrm_nb.reliability.interval import Z_95
from mdrm_nb.reliability.limit_state import LimitState
from mdrm_nb.reliability.verdict import index_of, index_to_factor
from mdrm_nb.runs.table import REUSED


@dataclass(frozen=True, eq=False)
class Validation:
    """Arrays have an entry for each run beyond the grid.

    `predicted` and `true` are the reliability indices that the surrogate gives to a run's leave-one-out prediction and
    to its result. `index` is that of the limit. `misclassified` is the share of the probability that the surrogate
    expects to put on the wrong side, and `change` is |ln| of the factor by which the kriging changed the trend's
    probability. `error` is the relative standard error of the sampler. `remote` marks the runs so far from the origin
    that all points beyond them have a negligible share of the probability. A reused run was not placed for this limit
    state, and is remote if it lies farther out than most failures do.
    """

    index: float
    predicted: Array
    true: Array
    misclassified: float
    change: float
    error: float
    remote: Mask

    @property
    def residuals(self) -> Array:
        return self.predicted - self.true

    @cached_property
    def weights(self) -> Array:
        """1 for a run at the limit or on the wrong side of it, and less with its distance from the limit."""
        predicted = self.predicted - self.index
        true = self.true - self.index
        gaps = np.where(predicted * true > 0, np.minimum(np.abs(predicted), np.abs(true)), 0)
        return np.where(self.remote & (gaps > 0), 0, np.exp(-((gaps / tuning.NEAR) ** 2) / 2)) + 1e-300

    @property
    def rms(self) -> float:
        return math.sqrt(self.weights @ self.residuals**2 / self.weights.sum())

    @property
    def seen(self) -> float:
        """The root mean square of the residuals, as a factor in probability."""
        return index_to_factor(self.rms, self.index)

    @property
    def distance(self) -> float:
        """The distance of the nearest run from the limit, in units of the reliability index."""
        return float(np.abs(self.true - self.index).min(where=~self.remote, initial=tuning.FARTHEST_INDEX))

    @property
    def close(self) -> Mask:
        """The runs that test the surrogate at the design point of this limit state."""
        return (np.abs(self.true - self.index) < tuning.NEAR / 2) & ~self.remote

    @property
    def extrapolation(self) -> float:
        """The distance of the limit beyond the runs in the same tail, in units of the reliability index."""
        gaps = (self.true - self.index)[self.weights >= self.weights.max() * tuning.NEGLIGIBLE_SHARE]
        return max(float(gaps.min()), -float(gaps.max()), 0.0)

    @property
    def fewness(self) -> float:
        """1 if there are no more runs near the limit than the usual check runs, and smaller if there are more."""
        return min(1.0, (2 * tuning.CHECK_PAIRS - 2) / float(self.weights.sum()))

    @property
    def allowed(self) -> float:
        """The error factor of the probability.

        Leave-one-out residuals understate the error while the runs are few, because the same runs chose the trend and
        the kernels. So a share of the change that the kriging made also counts as error.
        """
        fewness = self.fewness
        errors = math.log(self.seen) + self.misclassified + tuning.CHANGE_SHARE * fewness**2 * self.change
        return math.exp(min(math.hypot(errors * (1 + self.extrapolation) * math.sqrt(fewness), Z_95 * self.error), 20))


def validate(estimate: Estimate, is_exact: bool) -> Validation | None:
    """None if no run has been made beyond the grid, or if the mean of the surrogate does not reach the limit.

    `is_exact` says that the probability has no sampling error.
    """
    margin = estimate.margin
    sample = estimate.sample
    if not margin.surrogate.runs or not estimate.rare > 0:
        return None
    predicted, true = margin.held_out()
    by_trend = float(sample.weights @ (margin.trend(sample.points, sample.times) > 0)) / estimate.rare
    columns = _inputs_with_an_effect(margin.state)
    radii = np.sum(margin.surrogate.u[:, columns] ** 2, axis=1)
    remote = special.chdtrc(max(len(columns), 1), radii) < tuning.NEGLIGIBLE_SHARE * estimate.rare
    if any(reused := [run.purpose == REUSED for run in margin.surrogate.runs]):
        failing = np.where(estimate.mean > 0, sample.weights, 0)
        squares = np.sum(sample.points[:, columns] ** 2, axis=1)
        usual = np.quantile(squares, 0.9, weights=failing, method="inverted_cdf")
        remote |= reused & (radii > usual)
    return Validation(
        index=index_of(estimate.rare),
        predicted=estimate.index(predicted),
        true=estimate.index(true),
        misclassified=float(estimate.misclassified.sum()) / estimate.rare,
        change=min(abs(math.log(max(by_trend, 1e-300))), 2.0),
        error=0.0 if is_exact else sample.error(estimate.mean > 0) / estimate.rare,
        remote=remote,
    )


def _inputs_with_an_effect(state: LimitState) -> list[int]:
    """The check runs move an idle input far from the origin on purpose, which must not make them remote."""
    models = [state.structure.cuts[name] for name in (*state.leading_limits, *state.sources)]
    continuous = state.structure.inputs.scenarios.continuous
    return [index for index in continuous if not all(index in model.idle for model in models)]
