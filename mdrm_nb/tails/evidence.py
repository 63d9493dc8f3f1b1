"""All that is known of one probability, for the rules to judge."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from mdrm_nb.arrays import Array
from mdrm_nb.runs.response import Limit
from mdrm_nb.tails import rungs
from mdrm_nb.tails.agreement import Agreement, agreement
from mdrm_nb.tails.confirm import Confirmed, runs_to_confirm
from mdrm_nb.tails.correction import Correction
from mdrm_nb.tails.outlook import Outlook
from mdrm_nb.tails.refine import Refined
from mdrm_nb.tails.rungs import Rungs
from mdrm_nb.tails.surrogate import Surrogates


@dataclass(frozen=True, eq=False)
class Sampling:
    """What the rungs above the check runs gave for one event, in a study with so many `inputs`.

    `waiting` says that a run sheet lacks runs which they need.
    """

    asked: Rungs
    inputs: int
    refined: Refined | None = None
    confirmed: Confirmed | None = None
    waiting: bool = False

    @property
    def view(self) -> Outlook | None:
        return self.confirmed.view if self.confirmed else self.refined.view if self.refined else None

    @property
    def reached(self) -> bool:
        """Whether they found where the event occurs."""
        return self.confirmed is not None or (self.view is not None and self.view.probability > 0)

    @property
    def probability(self) -> float | None:
        return self.confirmed.probability if self.confirmed else self.refined.probability if self.refined else None

    @property
    def details(self) -> dict[str, Any]:
        confirmed = self.confirmed
        return {
            "refine_runs": self.refined.rounds[-1].runs if self.refined else None,
            "confirm_runs": confirmed.runs if confirmed else None,
            "interval": list(confirmed.interval(confirmed.pooled)[::2]) if confirmed else None,
            "collapsed": confirmed.collapsed if confirmed else None,
        }

    def next_rung(self, needs_sampling: bool = False) -> str:
        """`needs_sampling` says that refining alone could not clear the doubt."""
        if self.waiting:
            return "Plan again with the same options, and fill in the new rows."
        if self.view is not None:
            return rungs.to_confirm(self.inputs, min(runs_to_confirm(self.view), 500))
        return rungs.to_confirm(self.inputs) if needs_sampling or self.refined else rungs.to_refine()


@dataclass(frozen=True, eq=False)
class Evidence:
    probability: float | None
    sampling: Sampling


@dataclass(frozen=True, eq=False)
class LimitEvidence(Evidence):
    """`score` is the limit's by the uncorrected surrogate, `fault` that of the cuts, and `results` are every run's.

    `pinned` says that the response is a system of `checked` modes, whose bounds leave it little room.
    """

    limit: Limit
    score: float
    surrogates: Surrogates
    fault: str
    correction: Correction | None
    results: Array
    pinned: bool = False

    @property
    def tail(self) -> int:
        return 1 if self.score >= 0 else -1

    @cached_property
    def agreement(self) -> Agreement | None:
        """None where the verdict does not rest on check runs in this tail."""
        if self.sampling.reached or self.correction is None:
            return None
        own = self.correction.usable & (self.correction.plan.tails == self.tail)
        return agreement(self.correction, self.score) if own.any() else None


@dataclass(frozen=True, eq=False)
class SystemEvidence(Evidence):
    """`doubts` has the verdict's word of each part that matters and is not checked, by name.

    `faults` names the parts whose cuts have a fault. `agreement` is that of a parallel system's own check runs.
    `parts_factor` is how far the doubt about its parts may put it off.
    """

    doubts: dict[str, str]
    faults: list[str]
    needs_checks: bool
    agreement: Agreement | None
    parts_factor: float
