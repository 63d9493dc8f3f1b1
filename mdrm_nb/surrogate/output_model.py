"""The kriging model of one output of the solver, with the choice of its trend and of its scale."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from mdrm_nb import tuning
from mdrm_nb.arrays import Array
from mdrm_nb.inputs.joint import JointInputs
from mdrm_nb.mdrm.cuts import Cuts
from mdrm_nb.surrogate.cut_model import CutModel
from mdrm_nb.surrogate.interpolation import SCORES, looked_up
from mdrm_nb.surrogate.kriging import Features, Kriging, discrete_kernels, matern, usual_kernels
from mdrm_nb.surrogate.trends import CoupledCuts, Trend, polynomial_trend
from mdrm_nb.threads import one_thread

# A trend is limited to this many times the response's scale, because an extrapolated cut may be near a pole.
_FARTHEST_TREND = 1e6


@dataclass(frozen=True)
class Scale:
    """The scale on which an output is kriged: (y - centre) / unit, or its inverse hyperbolic sine if `compressed`."""

    centre: float
    unit: float
    compressed: bool

    def forward(self, values: Array) -> Array:
        plain = np.clip((values - self.centre) / self.unit, -_FARTHEST_TREND, _FARTHEST_TREND)
        plain = np.where(np.isnan(plain), 0.0, plain)
        return np.asarray(np.arcsinh(plain) if self.compressed else plain)

    def back(self, scaled: Array) -> Array:
        return self.centre + self.unit * (np.sinh(np.clip(scaled, -50, 50)) if self.compressed else scaled)

    def log_stretch(self, values: Array) -> float:
        """The Jacobian term by which likelihoods on different scales are compared."""
        return float(np.log(np.hypot(1, (values - self.centre) / self.unit)).sum()) if self.compressed else 0.0


@dataclass(frozen=True, eq=False)
class _Candidate:
    """`interpolates` says that the trend passes through the grid's runs."""

    trend: Trend
    interpolates: bool
    scale: Scale


class OutputModel:
    """`true` is the output at the points `u` beyond the grid, and NaN where a run did not finish.

    Several trends are kriged on two scales, and the likeliest model is kept. With no run beyond the grid, the trend is
    the cuts in the given `form`. `focus` is the value near which the model must be most accurate.
    All values are on the `scale`. `held_out` has each run's leave-one-out prediction.
    """

    @one_thread()
    def __init__(self, model: CutModel, u: Array, true: Array, focus: float, form: str) -> None:
        cuts = model.cuts
        finished = np.flatnonzero(np.isfinite(true))
        nearest = finished[np.argsort(np.abs(true[finished] - focus), kind="stable")[: tuning.MOST_KRIGED_RUNS]]
        kept = np.sort(nearest)
        spreads = np.sqrt(cuts.central_moments(2, 1.0))
        spread = float(np.linalg.norm(spreads))
        shares = spreads / (spread or 1.0)
        distances = np.abs(true[finished] - cuts.h0) if len(finished) else np.zeros(1)
        unit = max(spread, float(np.median(distances)) / 6, float(distances.max()) / 100) or 1.0
        axes, on_axes = grid_runs(cuts, np.argsort(-np.round(shares, 9), kind="stable")[: tuning.MOST_KRIGED_AXES])
        points = np.vstack([axes, u[kept]])
        values = np.concatenate([on_axes, true[kept]])
        tables = np.clip(model.tables / unit, -10, 10)
        inputs = cuts.design.inputs
        scenarios = inputs.scenarios
        coordinates = _coordinates(inputs)
        at_cut = scenarios.places_of(cuts.design.centre_scores[None])
        kernels = usual_kernels(shares) + (discrete_kernels(shares, scenarios.continuous) if inputs.discrete else [])

        def fitted(candidate: _Candidate, directions: Array | None = None) -> tuple[float, Kriging, _Candidate]:
            def features(u: Array) -> Features:
                trend = candidate.scale.forward(candidate.trend(u))
                if not inputs.discrete:
                    return Features(coordinates(u), looked_up(tables, u), trend)
                places = scenarios.places_of(u)
                changes = np.clip(model.looked_up(u) / unit, -10, 10)
                return Features(coordinates(u), changes, trend, np.where(places == at_cut, -1, places))

            scaled = candidate.scale.forward(values)
            fit = Kriging(features, kernels, points, scaled, len(axes), candidate.interpolates, directions)
            penalty = 0 if directions is None else tuning.DIRECTION_PRICE * directions.size
            return round(fit.cost + candidate.scale.log_stretch(true[kept]) + penalty, 3), fit, candidate

        scales = [Scale(focus, unit, False), Scale(focus, unit, True)]
        coupled = None if cuts.constant else CoupledCuts(model, u[kept], true[kept], "auto" if len(kept) else form)
        candidates = _candidates(model, coupled, len(kept), scales)
        fits = sorted(map(fitted, candidates), key=lambda fit: fit[0])
        if len(kept) >= tuning.RUNS_FOR_DIRECTIONS:
            start = np.linalg.svd(u[kept], full_matrices=False)[2][: tuning.DIRECTIONS].T / 4
            fits += [fitted(candidate, start) for _, _, candidate in fits[:2]]
        _, self._kriging, best = min(fits, key=lambda fit: fit[0])
        self.scale = best.scale
        self._model = model
        self._couplings = set() if coupled is None else set(coupled.couplings.values())
        self._points = u[kept]
        self.trend = lambda u: best.scale.forward(best.trend(u))
        self.mean = self._kriging.mean
        self.covariance = self._kriging.covariance
        self.held_out = self.mean(u) if len(u) else np.empty(0)
        self.held_out[kept] = self.scale.forward(true[kept]) - self._kriging.residuals
        self._widening = calibration(self._kriging.standardised, np.abs(true[kept] - focus))

    def predict(self, u: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation, on the `scale`."""
        mean, deviation = self._kriging.predict(u)
        return mean, self._widening * deviation

    def predict_anywhere(self, u: Array) -> tuple[Array, Array]:
        """As `predict`, but for points far from the runs too.

        The runs show the interaction of the inputs only where they were made. Elsewhere, a share of the mean's
        difference from the coupled cuts of either tail counts as error.
        """
        mean, deviation = self.predict(u)
        trends = [mean, *(self.scale.forward(self._model.predict(u, coupling)) for coupling in self._couplings)]
        interaction = np.abs(trends - mean).max(axis=0)
        remoteness = 1 - matern(u, self._points).max(axis=1, initial=0)
        return mean, np.hypot(deviation, tuning.CHANGE_SHARE * remoteness * interaction)


def calibration(standardised: Array, gaps: Array) -> float:
    """The factor on the standard deviation, from the leave-one-out residuals of the runs with the smallest `gaps`."""
    nearest = standardised[np.argsort(gaps, kind="stable")[: max(len(gaps) // 2, 8)]]
    return float(np.clip(np.sqrt(np.mean(np.append(nearest, np.ones(4)) ** 2)), *tuning.CALIBRATION_BOUNDS))


def _candidates(model: CutModel, coupled: CoupledCuts | None, runs: int, scales: list[Scale]) -> list[_Candidate]:
    cuts = model.cuts
    constant = (lambda u: np.full(len(u), cuts.h0), False)
    if coupled is None:
        return [_Candidate(*constant, scale) for scale in scales]
    if not runs:
        return [_Candidate(coupled, True, scales[0])]
    trends: list[tuple[Trend, bool]] = [(coupled, True)]
    if any(coupled.couplings.values()):
        trends.append((partial(model.predict, coupling=0.0), True))
    if cuts.design.inputs.correlated and cuts.design.points > 2:
        logarithmic = [False, True] if cuts.positive else [False]
        trends += [(polynomial_trend(model, 2, one), False) for one in logarithmic]
    if runs >= tuning.RUNS_FOR_DIRECTIONS:
        trends += [(polynomial_trend(model, 1, False), False), constant]
    return [_Candidate(*trend, scale) for scale in scales for trend in trends]


def _coordinates(inputs: JointInputs) -> Trend:
    """A model is smooth in the value of a bounded input, which is constant far out in standard normal space.

    A discrete input has no coordinate, because nothing lies between its values.
    """
    bounded = [i for i in inputs.scenarios.continuous if np.isfinite(inputs.laws[i].support).all()]
    tables = np.array([(inputs.laws[i].from_normal(SCORES) - inputs.means[i]) / inputs.spreads[i] for i in bounded])

    def coordinates(u: Array) -> Array:
        scores = np.array(inputs.scores(u))
        scores[:, bounded] = 1.5 * looked_up(tables, scores[:, bounded])
        scores[:, inputs.scenarios.columns] = 0
        return scores

    return coordinates if bounded or inputs.discrete else inputs.scores


def grid_runs(cuts: Cuts, inputs: np.ndarray) -> tuple[Array, Array]:
    """The standard normal points and the results of the grid's runs along these inputs' axes."""
    design = cuts.design
    scores = [design.centre_scores]
    results = [cuts.h0]
    for i in inputs:
        is_near = (np.abs(design.scores[i]) < 5) | (i in design.inputs.scenarios.columns)
        for j in np.flatnonzero((design.runs[i] > 0) & is_near):
            scores.append(np.where(np.arange(len(design.inputs)) == i, design.scores[i, j], design.centre_scores))
            results.append(cuts.values[i, j])
    return np.array(scores), np.array(results)
