"""A stand-in for one response that learns from every run and knows how unsure it is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.inputs.joint import JointInputs
from mdrm_nb.mdrm.cuts import Cuts
from mdrm_nb.tails.interpolation import SCORES, looked_up
from mdrm_nb.tails.kriging import Features, Kriging, usual_kernels
from mdrm_nb.tails.surrogate import Surrogates

Trend = Callable[[Array], Array]
# These bound the time of a fit. The runs kept are those nearest the limit.
_MOST_AXES, _MOST_RUNS = 12, 240
# No trend is followed past this many times the response's scale: out there an extended cut may near a pole.
_FARTHEST_TREND = 1e3
# A field that learns its own directions has up to so many, is tried on the best few trends once there are enough runs,
# and must gain this much log likelihood for each number that it learns.
_DIRECTIONS, _BEST_FEW, _ENOUGH_RUNS, _PRICE = 6, 2, 12, 0.5


@dataclass(frozen=True, eq=False)
class _Guess:
    """`interpolates` says that the trend passes through the grid's runs, and `drawn_in` that outliers are drawn in."""

    trend: Trend
    interpolates: bool
    drawn_in: bool


class Emulator:
    """`predict` and `covariance` work in `units` of the response, which rise with it.

    `true` is the response at the runs `u` beyond the grid, and `trends` are guesses at it. Each of those, the cuts'
    sum, their straight lines and no trend at all are kriged, on the plain scale and on one that draws outliers in
    toward `focus`. The one under which the runs are likeliest is kept.
    """

    def __init__(self, surrogates: Surrogates, trends: Sequence[Trend], u: Array, true: Array, focus: float) -> None:
        cuts, deviations = surrogates.cuts, np.abs(true - surrogates.cuts.h0)
        spreads = np.sqrt(cuts.central_moments(2, 1.0))
        spread, self._focus = float(np.linalg.norm(spreads)), focus
        self._scale = max(spread, float(np.median(deviations)) / 6, float(deviations.max()) / 100) or 1.0
        shares, kept = spreads / (spread or 1.0), np.sort(np.argsort(np.abs(true - focus), kind="stable")[:_MOST_RUNS])
        axes, on_axes = _grid_runs(cuts, np.argsort(-np.round(shares, 9), kind="stable")[:_MOST_AXES])
        points, values = np.vstack([axes, u[kept]]), np.concatenate([on_axes, true[kept]])
        tables, places = np.clip(surrogates.tables / self._scale, -10, 10), _places(cuts.design.inputs)

        def fitted(guess: _Guess, directions: Array | None = None) -> tuple[float, Kriging, _Guess]:
            def features(u: Array) -> Features:
                return Features(places(u), looked_up(tables, u), self._units(guess.trend(u), guess.drawn_in))

            in_units = self._units(values, guess.drawn_in)
            fit = Kriging(features, usual_kernels(shares), points, in_units, len(axes), guess.interpolates, directions)
            # The likelihoods are compared on the response's own scale.
            stretch = np.log(np.hypot(1, (true[kept] - focus) / self._scale)).sum() if guess.drawn_in else 0.0
            return round(fit.cost + stretch + (0 if directions is None else _PRICE * directions.size), 3), fit, guess

        guesses: list[tuple[Trend, bool]] = [(lambda u: np.full(len(u), cuts.h0), False)]
        if not cuts.constant:
            interpolating: list[Trend] = [*trends, partial(surrogates.predict, coupling=0.0)]
            guesses = [*((trend, True) for trend in interpolating), (_straight_lines(cuts), False), *guesses]
        fits = [fitted(_Guess(*guess, drawn_in)) for drawn_in in (False, True) for guess in guesses]
        if len(kept) >= _ENOUGH_RUNS:
            start = np.linalg.svd(u[kept], full_matrices=False)[2][:_DIRECTIONS].T / 4
            fits += [fitted(guess, start) for _, _, guess in sorted(fits, key=lambda fit: fit[0])[:_BEST_FEW]]
        _, self._kriging, guess = min(fits, key=lambda fit: fit[0])
        self._drawn_in, self.covariance = guess.drawn_in, self._kriging.covariance
        # The spread is scaled to the errors of the runs nearest the limit, each predicted without itself.
        nearest = np.argsort(np.abs(true[kept] - focus), kind="stable")[: max(len(kept) // 2, 8)]
        surprises = np.append(self._kriging.surprises[nearest], np.ones(4))
        self._widening = float(np.clip(np.sqrt(np.mean(surprises**2)), 0.7, 3))

    def predict(self, u: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation."""
        mean, deviation = self._kriging.predict(u)
        return mean, self._widening * deviation

    def units(self, values: Array | float) -> Array:
        return self._units(values, self._drawn_in)

    def _units(self, values: Array | float, drawn_in: bool) -> Array:
        plain = np.clip(np.nan_to_num((values - self._focus) / self._scale), -_FARTHEST_TREND, _FARTHEST_TREND)
        return np.asarray(np.arcsinh(plain) if drawn_in else plain)


def _places(inputs: JointInputs) -> Trend:
    """A model is smooth in a bounded input's own value, which stops changing far out in its normal score."""
    bounded = [i for i, law in enumerate(inputs.laws) if np.isfinite(law.support).all() and i not in inputs.correlated]
    tables = np.array([(inputs.laws[i].from_normal(SCORES) - inputs.means[i]) / inputs.spreads[i] for i in bounded])

    def places(u: Array) -> Array:
        moved = np.array(u)
        moved[:, bounded] = 1.5 * looked_up(tables, u[:, bounded])
        return moved

    return places if bounded else np.asarray


def _straight_lines(cuts: Cuts) -> Trend:
    """The sum of each cut's least-squares line in its input, which averages out a solver's noise."""
    design, lines, offsets = cuts.design, [], []
    for i, law in enumerate(design.inputs.laws):
        scores = np.concatenate([design.scores[i], design.centre_scores[[i]], SCORES])
        x = scores if i in design.inputs.correlated else law.from_normal(scores)
        x = (x - x[design.points]) / np.ptp(x[: design.points])
        slope, offset = np.polyfit(x[: design.points], cuts.changes[i], 1)
        lines.append(slope * x[design.points + 1 :])
        offsets.append(offset)
    tables, start = np.array(lines), cuts.h0 + float(np.mean(offsets))
    return lambda u: start + looked_up(tables, u).sum(axis=1)


def _grid_runs(cuts: Cuts, inputs: np.ndarray) -> tuple[Array, Array]:
    """The scores and results of the grid's runs along these inputs' axes."""
    design = cuts.design
    scores, results = [design.centre_scores], [cuts.h0]
    for i in inputs:
        for j in np.flatnonzero((design.runs[i] > 0) & (np.abs(design.scores[i]) < 5)):
            scores.append(np.where(np.arange(len(design.inputs)) == i, design.scores[i, j], design.centre_scores))
            results.append(cuts.values[i, j])
    return np.array(scores), np.array(results)
