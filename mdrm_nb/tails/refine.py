"""Refinement: one round of runs that explores, then rounds where they teach most, until each probability settles."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.runs.runner import Batch
from mdrm_nb.tails import thresholds
from mdrm_nb.tails.choice import exploring_points, hopeful_points, telling_points
from mdrm_nb.tails.events import Event
from mdrm_nb.tails.ledger import Ledger
from mdrm_nb.tails.normals import Normals
from mdrm_nb.tails.outlook import Outlook, is_usual, outlook

BATCH = 6
_POWER, _FINAL_POWER = 12, 15


@dataclass(frozen=True)
class Prior:
    """What the check runs left: the index, if the cuts give cause to be `wary`, and if the limit seems `in_reach`."""

    index: float
    wary: bool
    in_reach: bool


@dataclass(frozen=True)
class Round:
    """`miss` is the factor in probability by which the round's runs missed what was predicted for them."""

    runs: int
    probability: float
    miss: float | None


@dataclass(frozen=True, eq=False)
class Refined:
    """`view` is None where no forecast reaches the limit. `unfinished` counts runs near it that gave no result."""

    rounds: tuple[Round, ...]
    settled: bool
    unfinished: int
    waiting: bool
    view: Outlook | None

    @property
    def probability(self) -> float:
        return self.rounds[-1].probability


def refine(
    priors: Mapping[Event, Prior], ledger: Ledger, budget: int, strict: bool, normals: Normals
) -> dict[Event, Refined]:
    """Each round's runs are made together and serve every event. It is empty while a sheet lacks the first round.

    Unless `strict`, the forecast need only be good enough to guide sampling, which will test it.
    """
    count = BATCH * (3 if any(prior.wary for prior in priors.values()) else 2 if not strict else 1)
    index = max(min(abs(prior.index), 5) for prior in priors.values())
    explored = ledger.run_or_take(
        exploring_points(ledger.u, index, min(count, max(budget // 2, 1)), normals), "Exploring"
    )
    if explored is None:
        return {}
    courses = [_Course(event, prior, len(explored[0]), ledger, strict, normals) for event, prior in priors.items()]
    waiting = False
    while not waiting and (wanted := [(one, u) for one in courses if len(u := one.next_points(budget))]):
        made = [(one, ledger.run_or_take(u, "Refining")) for one, u in wanted]
        waiting = any(runs is None for _, runs in made)
        for one, runs in made:
            if runs is not None:
                one.learn(*runs)
    return {one.event: one.ended(waiting) for one in courses}


class _Course:
    """One event's rounds so far."""

    def __init__(
        self, event: Event, prior: Prior, explored: int, ledger: Ledger, strict: bool, normals: Normals
    ) -> None:
        self.event, self._ledger, self._strict, self._normals = event, ledger, strict, normals
        self._view = outlook(event, ledger, normals, _POWER)
        self._rounds = [Round(explored, self._probability(), None)]
        self._persist = prior.wary or prior.in_reach
        self._calm, self._needed, self._unfinished = 0, 2 if prior.wary else 1, 0

    def _probability(self) -> float:
        if self._view is None:
            return float(is_usual(self.event.forecast(self._ledger), self._normals))
        return self._view.as_asked(self._view.probability)

    def _is_sure(self) -> bool:
        view = self._view
        return view is not None and bool(view.in_doubt.sum() < thresholds.MOST_IN_DOUBT * view.probability)

    def next_points(self, budget: int) -> Array:
        count = min(BATCH, budget - self._rounds[-1].runs)
        if count <= 0 or self._calm >= self._needed or (self._unfinished and self._strict):
            return self._ledger.u[:0]
        if self._view is not None:
            return telling_points(self._view, min(count, BATCH // 2 + 1) if self._is_sure() else count, self._normals)
        forecast = self.event.forecast(self._ledger)
        forecast = forecast.reversed() if self._rounds[-1].probability else forecast
        return hopeful_points(forecast, count, self._persist, self._normals)

    def learn(self, u: Array, batch: Batch) -> None:
        before, miss = self._view, None
        if before is not None:
            predicted, true = before.forecast.predict(u)[0], before.forecast.true(batch)
            self._unfinished += int(np.isnan(true).sum())
            # A miss does no harm at a point that stays well clear of the limit, nor a collapse that was due to fail.
            clear = (predicted * true > 0) & (np.minimum(np.abs(predicted), np.abs(true)) > 2 * before.scale)
            errors = np.where(clear, 0, np.where(np.isnan(true), np.minimum(predicted, 0), predicted - true))
            miss = math.exp(min(math.sqrt(np.mean(errors**2)) / before.scale, 20))
        self._view = after = outlook(self.event, self._ledger, self._normals, _POWER)
        calm = False
        if before and after and miss and before.probability and self._is_sure():
            steady = abs(math.log(after.probability / before.probability)) < math.log(thresholds.MOST_CHANGE)
            tested = steady and miss < thresholds.MOST_MISS and len(u) >= BATCH // 2
            calm = tested if self._strict else miss < thresholds.MOST_MISS**2
            # After a wild miss, one calm round may be luck.
            self._needed = 2 if miss > thresholds.WILD_MISS else self._needed
        self._calm = self._calm + 1 if calm else 0
        self._rounds.append(Round(self._rounds[-1].runs + len(u), self._probability(), miss))

    def ended(self, waiting: bool) -> Refined:
        if self._strict:
            self._view = outlook(self.event, self._ledger, self._normals, _FINAL_POWER)
            self._rounds[-1] = Round(self._rounds[-1].runs, self._probability(), self._rounds[-1].miss)
        settled = self._calm >= self._needed
        return Refined(tuple(self._rounds), settled, self._unfinished, waiting and not settled, self._view)
