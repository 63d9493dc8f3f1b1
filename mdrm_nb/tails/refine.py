"""Refinement: more runs on a limit's own failure surface, until its probability settles."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from mdrm_nb.arrays import Array
from mdrm_nb.runs.response import Limit
from mdrm_nb.runs.runner import Runner
from mdrm_nb.tails import subset, thresholds
from mdrm_nb.tails.correction import Correction
from mdrm_nb.tails.interpolation import SCORES
from mdrm_nb.tails.residual import Kriged
from mdrm_nb.tails.shape import kinked_cuts, two_way_cuts

BATCH = 6
_SAMPLES, _FINAL_SAMPLES, _CANDIDATES = 3000, 20000, 200


@dataclass(frozen=True)
class Round:
    """`miss` is the factor in probability by which the round's runs missed what was predicted for them."""

    runs: int
    probability: float
    miss: float | None


@dataclass(frozen=True)
class Refined:
    """`tail` is the side on which the limit lies, and `failed` counts the runs that gave no result."""

    rounds: tuple[Round, ...]
    tail: int
    settled: bool
    failed: int

    @property
    def probability(self) -> float:
        return self.rounds[-1].probability


@dataclass(frozen=True, eq=False)
class _Estimate:
    """`near` are points on the surface. The probability changes by a factor e as the level moves by `scale`."""

    probability: float
    near: Array
    scale: float
    model: Kriged


class Refiner:
    """Refines one response's limits in turn. Each gains from the runs made for the earlier ones."""

    def __init__(self, correction: Correction, runner: Runner, budget: int) -> None:
        self.correction, self.runner, self.budget = correction, runner, budget
        self.surrogates, self.cuts = correction.surrogates, correction.surrogates.cuts
        self.scores, self.true = correction.plan.scores[correction.usable], correction.true[correction.usable]
        # Random numbers go to inputs by name, so that their order changes nothing.
        self._columns = np.argsort(np.argsort(self.cuts.names))
        self._generator = np.random.default_rng(0)

    def _normals(self, count: int) -> Array:
        return self._generator.standard_normal((count, len(self._columns)))[:, self._columns]

    def refine(self, limit: Limit) -> Refined | None:
        """None where the limit is beyond all that the surrogate can reach."""
        score = float(self.correction.curve.score(limit.value, limit.sign))
        tail = 1 if score >= 0 else -1
        level = (limit.value - self.cuts.h0) / self.surrogates.spread
        doubtful = kinked_cuts(self.surrogates) or two_way_cuts(self.surrogates, tail)

        def as_asked(estimate: _Estimate) -> float:
            return estimate.probability if tail == limit.sign else 1 - estimate.probability

        estimate = self._estimate(tail, level, float(special.ndtr(-abs(score))), _SAMPLES)
        if estimate is None:
            return None
        rounds, failed, calm, needed = [Round(0, as_asked(estimate), None)], 0, 0, 2 if doubtful else 1
        while rounds[-1].runs < self.budget and calm < needed and not failed:
            u = self._choose(estimate, tail, level, min(BATCH, self.budget - rounds[-1].runs))
            true = self.runner.run(self.cuts.design.inputs.from_normal(u), "Refining")[self.cuts.response.name]
            good, failed = np.isfinite(true), int((~np.isfinite(true)).sum())
            self.scores, self.true = np.vstack([self.scores, u[good]]), np.concatenate([self.true, true[good]])
            miss = self._miss(estimate, u[good], true[good], level)
            after = self._estimate(tail, level, estimate.probability, _SAMPLES)
            if after is None:
                return None
            steady = abs(math.log(after.probability / estimate.probability)) < math.log(thresholds.MOST_CHANGE)
            calm = calm + 1 if steady and miss < thresholds.MOST_MISS and len(u) >= BATCH // 2 else 0
            # After a wild miss, one calm round may be luck.
            needed = 2 if miss > thresholds.WILD_MISS else needed
            estimate = after
            rounds.append(Round(rounds[-1].runs + len(u), as_asked(estimate), miss))
        estimate = self._estimate(tail, level, estimate.probability, _FINAL_SAMPLES) or estimate
        rounds[-1] = Round(rounds[-1].runs, as_asked(estimate), rounds[-1].miss)
        return Refined(tuple(rounds), tail, calm >= needed, failed)

    def _estimate(self, tail: int, level: float, guess: float, samples: int) -> _Estimate | None:
        coupling = self.correction.couplings[tail]
        model = Kriged(self.surrogates, coupling, self.scores, self.true)
        # The plain surrogate's probability is known exactly, so only the ratio to it need be sampled.
        guess = min(max(guess, 1e-14), 0.5)
        quantiles = self.surrogates.tree(coupling).quantiles / self.surrogates.spread
        plain_level = np.interp(-tail * special.ndtri(guess), SCORES, quantiles)

        def margins(u: Array) -> tuple[Array, Array]:
            kriged, plain = model(u)
            return tail * (kriged - level), tail * (plain - plain_level)

        region = subset.reach(lambda u: np.maximum(*margins(u)), self._normals, samples)
        if region is None:
            return None
        kriged, plain = margins(region.points)
        either = np.sum((kriged > 0) | (plain > 0))
        if np.sum((kriged > 0) & (plain > 0)) > 0.3 * either:
            probability = guess * np.sum(kriged > 0) / np.sum(plain > 0)
        else:
            region = subset.reach(lambda u: margins(u)[0], self._normals, samples)
            if region is None:
                return None
            kriged = margins(region.points)[0]
            probability = region.probability * np.mean(kriged > 0)
        near = region.points[np.argsort(np.abs(kriged))[:_CANDIDATES]]
        scale = float(np.median(kriged[kriged > 0])) / math.log(2)
        return _Estimate(min(float(probability), 1.0), near, scale, model)

    def _choose(self, estimate: _Estimate, tail: int, level: float, count: int) -> Array:
        """The points of the surface where the kriging knows least, and one elsewhere that might also fail."""
        directions = self._normals(_CANDIDATES)
        radius = max(-special.ndtri(estimate.probability), 0) + 0.3
        elsewhere = directions * (radius / np.linalg.norm(directions, axis=1, keepdims=True))
        doubt = np.sqrt(np.maximum(np.diag(estimate.model.covariance(elsewhere)), 1e-30))
        safety = tail * (level - estimate.model(elsewhere)[0]) / doubt
        suspects = np.flatnonzero((safety > 0) & (safety < 3) & (doubt > estimate.scale))
        candidates = np.vstack([estimate.near, elsewhere[suspects[np.argsort(safety[suspects])[:1]]]])
        covariance = estimate.model.covariance(candidates)
        chosen: list[int] = []
        unused = np.ones(len(candidates), dtype=bool)
        while len(chosen) < count and unused.any():
            is_first_suspect = not chosen and len(candidates) > len(estimate.near)
            least_known = int(np.argmax(np.where(unused, np.diag(covariance), -np.inf)))
            pick = len(candidates) - 1 if is_first_suspect else least_known
            chosen.append(pick)
            unused &= (candidates != candidates[pick]).any(axis=1)
            if covariance[pick, pick] > 1e-6 * np.abs(covariance).max():
                covariance = covariance - np.outer(covariance[pick], covariance[pick]) / covariance[pick, pick]
        return np.asarray(np.round(candidates[chosen], 4))

    def _miss(self, estimate: _Estimate, u: Array, true: Array, level: float) -> float:
        if not len(u):
            return math.inf
        predicted, actual = estimate.model(u)[0] - level, (true - self.cuts.h0) / self.surrogates.spread - level
        # A miss does no harm at a point that stays well clear of the limit.
        clear = (predicted * actual > 0) & (np.minimum(np.abs(predicted), np.abs(actual)) > 2 * estimate.scale)
        return math.exp(min(math.sqrt(np.mean(np.where(clear, 0, predicted - actual) ** 2)) / estimate.scale, 20))
