"""Confirmation: importance sampling of the real model, guided by its forecast (after Dubourg et al., 2013).

The forecast's own probability is summed over a large cloud at no cost. The model is run at a random few of the
cloud's points, and what it shows there corrects that sum without bias, however wrong the forecast is. Each stage's
runs then improve the forecast for the next.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from mdrm_nb.arrays import Array
from mdrm_nb.tails import thresholds
from mdrm_nb.tails.events import Event
from mdrm_nb.tails.ledger import Ledger
from mdrm_nb.tails.normals import Normals
from mdrm_nb.tails.outlook import Outlook, outlook
from mdrm_nb.tails.target import meets

FIRST_STAGE, LEAST_STAGE, _POWER = 40, 10, 15
Z_95 = float(special.ndtri(0.975))
# The shares of the runs that go where the forecast is in doubt, where it says failure, just outside that, and far off.
_DOUBTFUL, _FAILING, _HALO, _FAR = 0.3, 0.3, 0.15, 0.25


@dataclass(frozen=True, eq=False)
class Stage:
    """One lot of runs, drawn under one forecast. Arrays have an entry for each run.

    `ratios` are the importance weights, `chances` what the forecast said, and `occurred` what the model did.
    `expected` is the variance of one run's correction by the forecast's own account.
    """

    forecast: float
    ratios: Array
    chances: Array
    occurred: Array
    unfinished: Array
    expected: float
    cloud_error: float

    @property
    def corrections(self) -> Array:
        return self.ratios * (self.occurred - self.chances)

    @property
    def estimate(self) -> float:
        return self.forecast + float(self.corrections.mean())

    @property
    def variance(self) -> float:
        return self.variance_by(max(float(np.var(self.corrections, ddof=1)), self.expected))

    def variance_by(self, of_one_run: float) -> float:
        """No disagreement in a few runs is no proof of none, so this allows for one that was not seen."""
        runs = len(self.ratios)
        return (of_one_run + (self.forecast / _FAILING) ** 2 / runs) / runs + self.cloud_error**2


@dataclass(frozen=True, eq=False)
class Pooled:
    """The estimate of the rarer side from the last few `stages`, and its standard error as a share of it."""

    stages: Sequence[Stage]
    estimate: float
    error: float
    shares: Array

    @property
    def runs(self) -> int:
        return sum(len(one.ratios) for one in self.stages)

    @property
    def factor(self) -> float:
        """The 95% interval is the estimate divided and multiplied by this."""
        return math.exp(min(Z_95 * self.error, 20))

    @property
    def heaviest(self) -> float:
        """The share of the estimate that hangs on a single run."""
        largest = [np.abs(one.corrections).max() / len(one.ratios) for one in self.stages]
        return float((self.shares * largest).max()) / self.estimate

    @property
    def unfinished(self) -> float:
        """The probability of a run that does not finish, as a share of that of the event or such a run."""
        parts = [
            (one.ratios @ one.unfinished, one.ratios @ np.maximum(one.occurred, one.unfinished)) for one in self.stages
        ]
        unfinished, either = np.sum(parts, axis=0)
        return float(unfinished / either) if either else 0.0


@dataclass(frozen=True, eq=False)
class Confirmed:
    """`history` has the runs so far and the pooled estimate after each stage. `reversed` is as for an `Outlook`.

    `borne_out` says that the forecast, fitted again to the last runs, agrees with the estimate and had no shock.
    """

    history: Sequence[tuple[int, Stage, Pooled]]
    reversed: bool
    borne_out: bool
    collapses: bool
    view: Outlook

    @property
    def runs(self) -> int:
        return self.history[-1][0]

    @property
    def pooled(self) -> Pooled:
        return self.history[-1][2]

    def interval(self, pooled: Pooled) -> tuple[float, float, float]:
        """The least, the estimate and the most. Runs with no result count as failing, and widen it unless meant."""
        factor = pooled.factor / (1 - self._unsure(pooled))
        values = np.minimum(pooled.estimate * np.array([1 / factor, 1, factor]), 1)
        low, middle, high = (1 - values[::-1] if self.reversed else values).tolist()
        return low, middle, high

    @property
    def factor(self) -> float:
        """How far the interval reaches from the estimate of the rarer side."""
        return self.pooled.factor / (1 - self._unsure(self.pooled))

    @property
    def collapsed(self) -> float | None:
        """The share of the probability in which the model does not finish, if such runs count as failures."""
        return self.pooled.unfinished if self.collapses and not self.reversed else None

    def _unsure(self, pooled: Pooled) -> float:
        return 0.0 if self.collapses else min(pooled.unfinished, 0.99)

    @property
    def probability(self) -> float:
        return self.interval(self.pooled)[1]


def confirm(
    event: Event, ledger: Ledger, budget: int, normals: Normals, target_beta: float | None = None
) -> Confirmed | None:
    """None if no forecast reaches the limit, or while a run sheet lacks the first stage."""
    view, history, runs, found = outlook(event, ledger, normals, _POWER), list[tuple[int, Stage, Pooled]](), 0, None
    while view is not None and view.chances.any() and budget - runs >= LEAST_STAGE:
        count = min(max(FIRST_STAGE, runs // 2), budget - runs)
        if (stage := _stage(event, view, ledger, count, normals)) is None:
            break
        if found is not None and found.reversed != view.reversed:
            history = []
        runs, after = runs + count, outlook(event, ledger, normals, _POWER)
        pooled = _pooled([*(one for _, one, _ in history), stage])
        history.append((runs, stage, pooled))
        again = 0.0 if after is None else view.as_asked(after.as_asked(after.probability))
        shocked = bool(((stage.chances == 0) & (stage.occurred == 1)).any()) and len(history) < 3
        borne_out = not shocked and 1 / thresholds.NARROW < again / pooled.estimate < thresholds.NARROW
        found, view = Confirmed(tuple(history), view.reversed, borne_out, ledger.collapses, after or view), after
        never = len(history) > 2 and not (event.occurs(ledger, True) != found.reversed).any()
        hopeless = never or (not ledger.collapses and pooled.unfinished > thresholds.MOST_UNDECIDED)
        low, _, high = found.interval(pooled)
        undecided = target_beta is not None and meets((low, high), target_beta) is None
        narrow = thresholds.NARROW_AT_A_TARGET if undecided else thresholds.NARROW
        if hopeless or (borne_out and pooled.factor < narrow):
            break
    return found


def runs_to_confirm(view: Outlook) -> int:
    """About how many sampled runs would make the interval narrow, if the forecast did not improve."""
    forecast, design = float(view.cloud.weights @ view.chances), _design(view)
    wanted = (forecast * math.log(thresholds.NARROW) / Z_95) ** 2
    return FIRST_STAGE + int(min(_expected(view, design) / wanted, 1e6)) if wanted else FIRST_STAGE


def _design(view: Outlook) -> Array:
    """The chance that a run is made at each point of the cloud. Every point has some."""
    weights, chances, safe = view.cloud.weights, view.chances, view.mean < 0
    # The halo is the safe points nearest to failure. It thins out once they hold twice the probability.
    order = np.argsort(-view.mean, kind="stable")
    held = np.empty(len(order))
    held[order] = np.cumsum(weights[order])
    halo = np.minimum(1, 2 * (weights @ chances) / np.maximum(held, 1e-300)) ** 2
    # Far points are tried in all directions, at the distance where a missed failure mode would show.
    radii = np.sum(view.cloud.points**2, axis=1)
    wide = np.arange(len(weights)) >= len(weights) - view.cloud.wide
    far = wide & safe & (radii > np.median(radii[wide]))
    parts = (weights * np.sqrt(chances * (1 - chances)), weights * chances, weights * safe * halo, far)
    shares = zip((_DOUBTFUL, _FAILING, _HALO, _FAR), parts, strict=True)
    mixed = sum(share * part / part.sum() for share, part in shares if part.sum() > 0) + 1e-3 / len(weights)
    return np.asarray(mixed / np.sum(mixed))


def _expected(view: Outlook, design: Array) -> float:
    return float(np.sum(view.cloud.weights**2 / design * view.chances * (1 - view.chances)))


def _stage(event: Event, view: Outlook, ledger: Ledger, count: int, normals: Normals) -> Stage | None:
    design, chances, weights = _design(view), view.chances, view.cloud.weights
    # In this order, systematic sampling gives each degree of doubt its due share of the runs.
    order = np.argsort(view.mean / view.deviation, kind="stable")
    rows = normals.generator.permutation(order[normals.resampled(design[order], count)])
    batch = ledger.run(view.cloud.points[rows], "Confirming")
    if batch is None:
        return None
    unfinished = event.unfinished(batch)
    occurred = (event.occurs(batch, True) != view.reversed).astype(float)
    return Stage(
        float(weights @ chances), weights[rows] / design[rows], chances[rows], occurred, unfinished.astype(float),
        _expected(view, design), view.cloud.error(chances),
    )  # fmt: skip


def _pooled(stages: Sequence[Stage]) -> Pooled:
    """The last stage, with as many before it as narrow the interval. One that a later forecast refutes is left out.

    Each counts by the precision that it was expected to have. To weigh by what its runs showed would bias the mean.
    """
    last = stages[-1]
    best = Pooled([last], last.forecast, math.inf, np.ones(1))
    for start, first in reversed(list(enumerate(stages))):
        leeway = 2 * math.sqrt(first.variance + last.expected / len(last.ratios))
        if first is not last and abs(first.estimate - last.forecast) > leeway:
            break
        shares = 1 / np.array([one.variance_by(one.expected) for one in stages[start:]])
        shares /= shares.sum()
        estimate = float(shares @ [one.estimate for one in stages[start:]])
        error = math.sqrt(shares**2 @ [one.variance for one in stages[start:]])
        if estimate > 0 and error / estimate < best.error:
            best = Pooled(stages[start:], estimate, error / estimate, shares)
    return best
