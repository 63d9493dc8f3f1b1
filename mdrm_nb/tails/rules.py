"""The verdict on an M-DRM probability: that of the first of `RULES` which applies."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.errors import listed
from mdrm_nb.runs.response import Limit
from mdrm_nb.tails import thresholds
from mdrm_nb.tails.agreement import Agreement, agreement
from mdrm_nb.tails.correction import Correction
from mdrm_nb.tails.refine import Refined
from mdrm_nb.tails.shape import kinked_cuts, two_way_cuts
from mdrm_nb.tails.surrogate import Surrogates
from mdrm_nb.tails.verdict import CHECKED, UNCHECKED, UNRELIABLE, Verdict, index_to_factor
from mdrm_nb.wording import number

_REFINE = "Run again with --refine (in Python, refine=True), or confirm by simulation."
_SIMULATE = "Confirm by simulation."


@dataclass(frozen=True, eq=False)
class Evidence:
    """All that is known at one limit. `score` is the limit's, by the uncorrected surrogate; `results` are every run's.

    `refining` is true, with `refined` None, where refinement was asked for and did not reach the limit.
    """

    limit: Limit
    probability: float
    score: float
    surrogates: Surrogates
    results: Array
    correction: Correction | None
    refining: bool
    refined: Refined | None

    @property
    def tail(self) -> int:
        return self.refined.tail if self.refined else 1 if self.score >= 0 else -1

    @cached_property
    def agreement(self) -> Agreement | None:
        """None where the verdict does not rest on check runs in this tail."""
        if self.refined or self.correction is None or not (self.correction.plan.tails == self.tail).any():
            return None
        return agreement(self.correction, self.score)

    def doubt(self, word: str, reason: str, advice: str = _REFINE) -> Verdict:
        in_vain = self.refining and self.refined is None
        return Verdict(word, reason, f"Refining did not help. {_SIMULATE}" if in_vain else advice)


def model_failed(known: Evidence) -> Verdict | None:
    if known.refined and known.refined.failed:
        advice = "Mend the model there, or truncate the inputs if such values cannot occur."
        return Verdict(UNRELIABLE, f"The model failed in {known.refined.failed} of the runs near this limit.", advice)
    if known.refined or known.correction is None:
        return None
    if failed := int((known.correction.plan.tails[~known.correction.usable] == known.tail).sum()):
        advice = "Mend the model at those points, or truncate the inputs if such values cannot occur."
        return known.doubt(UNRELIABLE, f"The model failed in {failed} of the check runs in this tail.", advice)
    return None


def cut_hides_a_mode(known: Evidence) -> Verdict | None:
    if kinked := kinked_cuts(known.surrogates):
        subject = f"cut of {kinked[0]} has" if len(kinked) == 1 else f"cuts of {listed(kinked, 4)} each have"
        reason = f"The {subject} a kink or a sharp bend, so a second failure mode may be hidden."
    elif two_ways := listed(two_way_cuts(known.surrogates, known.tail), 4):
        reason = (
            f"Both low and high values of {two_ways} lead toward this limit, so there is more than one way to fail."
        )
    else:
        return None
    ending = f". {_SIMULATE}" if known.refined else ", or refine, or simulate."
    return known.doubt(UNRELIABLE, reason, f"Analyse each failure mode as a response of its own{ending}")


def refinement_unsettled(known: Evidence) -> Verdict | None:
    if known.refined is None or known.refined.settled:
        return None
    reason = f"The estimate had not settled when its budget of {known.refined.rounds[-1].runs} more runs ended."
    return Verdict(UNRELIABLE, reason, f"Raise method.refine_runs. {_SIMULATE}")


def check_runs_missed(known: Evidence) -> Verdict | None:
    if known.agreement is None or known.correction is None:
        return None
    enough_points = known.surrogates.cuts.design.points >= thresholds.POINTS_FOR_A_KINK
    most = thresholds.MOST_FACTOR_SEEN if enough_points else thresholds.MOST_FACTOR_FEW_POINTS
    if known.agreement.allowed <= most and not known.correction.stretched(known.tail):
        return None
    return known.doubt(UNRELIABLE, f"The check runs missed the surrogate by {_factors(known.agreement)}.")


def out_of_reach(known: Evidence) -> Verdict | None:
    if known.refined and min(known.probability, 1 - known.probability) < thresholds.LEAST_PROBABILITY:
        return Verdict(
            UNCHECKED, "The limit is at the edge of the range that can be computed.", "Read it as negligible."
        )
    if known.refined or known.probability not in (0, 1):
        return None
    return Verdict(
        UNCHECKED,
        "The limit lies beyond all that the surrogate reaches (a reliability index of 8), and no run came near it.",
        "Check the limit's value, unit and side. The answer holds only if the model has no surprise out there.",
    )


def no_run_near(known: Evidence) -> Verdict | None:
    if known.refined:
        return None
    if known.correction is None:
        return Verdict(UNCHECKED, "No run was made near this limit.", "Make the check runs: at most 8 more runs.")
    if known.agreement is None:
        return known.doubt(UNCHECKED, "No check run was made in this tail.")
    if known.agreement.distance > thresholds.NEAR:
        away = number(known.agreement.distance, 2)
        return known.doubt(UNCHECKED, f"No run came near this limit: the nearest is {away} away in reliability index.")
    return None


def refinement_lost_the_limit(known: Evidence) -> Verdict | None:
    if known.refined or not known.refining:
        return None
    return Verdict(UNRELIABLE, "With more runs the surrogate no longer reaches this limit.", _SIMULATE)


def response_clipped(known: Evidence) -> Verdict | None:
    """A response that is clipped at or short of a limit never passes it, however near the runs come."""
    results, limit = known.results, known.limit
    tail = limit.sign if known.probability <= 0.5 else -limit.sign
    farthest = float((tail * results).max())
    repeats = int((tail * results == farthest).sum())
    # Two equal results may be a symmetric pair.
    if farthest > tail * limit.value or repeats < (2 if farthest == tail * limit.value else 3):
        return None
    return Verdict(
        UNRELIABLE,
        f"The response stops at exactly {number(tail * farthest)} in {repeats} runs and never passes this limit, so it "
        "seems to be clipped there.",
        "Analyse the quantity before it is clipped.",
    )


def results_rounded(known: Evidence) -> Verdict | None:
    """A response in whole numbers or few decimals has steps, and no smooth surrogate knows where they fall."""
    if known.correction is None:
        return None
    values = known.results
    coarsest = math.floor(math.log10(np.ptp(values)))
    for step in 10.0 ** np.arange(coarsest, coarsest - 3, -1):
        if np.abs(values).max() < 1e9 * step and np.abs(values / step - np.round(values / step)).max() < 1e-6:
            low, high = known.correction.uncorrected.score(known.limit.value + np.array([-step, step]) / 2)
            if index_to_factor((high - low) / 2, (high + low) / 2) > thresholds.MOST_FACTOR_ROUNDING:
                reason = f"The results come in steps of {number(step)}, which is too coarse to place this limit."
                return Verdict(UNRELIABLE, reason, "Have the model give more digits, or use simulation.")
    return None


def refinement_settled(known: Evidence) -> Verdict | None:
    if known.refined is None:
        return None
    last = known.refined.rounds[-1]
    return Verdict(
        CHECKED,
        f"The estimate settled after {last.runs} more runs at this limit. The last of them agreed with their "
        f"prediction to within a factor {number(max(last.miss or 1, 1.01), 3)} in probability.",
    )


def check_runs_agreed(known: Evidence) -> Verdict | None:
    if known.agreement is None:
        return None
    return Verdict(
        CHECKED, f"Runs of the model near this limit agree with the surrogate to within {_factors(known.agreement)}."
    )


RULES: tuple[Callable[[Evidence], Verdict | None], ...] = (
    model_failed,
    cut_hides_a_mode,
    refinement_unsettled,
    check_runs_missed,
    out_of_reach,
    no_run_near,
    refinement_lost_the_limit,
    response_clipped,
    results_rounded,
    refinement_settled,
    check_runs_agreed,
)


def judge(known: Evidence) -> Verdict:
    return next(verdict for rule in RULES if (verdict := rule(known)))


def _factors(found: Agreement) -> str:
    seen, allowed = (
        "1%" if factor < 1.005 else f"a factor {factor:.2f}" if factor < 100 else "a factor of more than 100"
        for factor in (found.seen, found.allowed)
    )
    allowance = "" if seen == allowed else f", or {allowed} with an allowance for what so few runs can overlook"
    return f"{seen} in probability{allowance}"
