"""The verdict on an M-DRM probability: that of the first rule in its list which applies."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mdrm_nb import wording
from mdrm_nb.arrays import Array
from mdrm_nb.errors import listed
from mdrm_nb.mdrm.cuts import Cuts
from mdrm_nb.tails import rungs, thresholds
from mdrm_nb.tails.agreement import Agreement
from mdrm_nb.tails.evidence import Evidence, LimitEvidence, SystemEvidence
from mdrm_nb.tails.verdict import CHECKED, UNCHECKED, UNRELIABLE, Verdict, index_to_factor
from mdrm_nb.wording import number

Rule = Callable[[Any], Verdict | None]
_MEND = (
    'If the structure has collapsed in those runs, set failed_runs = "failure". Else mend the model there, or truncate '
    "the inputs if such values cannot occur."
)


def sampled_runs_failed(known: Evidence) -> Verdict | None:
    found = known.sampling.confirmed
    if found is None or found.collapses or found.pooled.unfinished <= thresholds.MOST_UNDECIDED:
        return None
    reason = f"The model gave no result in runs that stand for {found.pooled.unfinished:.0%} of this probability."
    return Verdict(UNRELIABLE, reason, f"{_MEND} Then confirm again, in about as many runs.")


def sampling_unsettled(known: Evidence) -> Verdict | None:
    found = known.sampling.confirmed
    if found is None:
        return None
    low, _, high = found.interval(found.pooled)
    if found.factor > thresholds.WIDEST_INTERVAL:
        fault = f"the 95% interval is still {wording.probability(low, 2)} to {wording.probability(high, 2)}"
    elif found.pooled.heaviest > thresholds.HEAVIEST_RUN:
        fault = f"one of them carries {found.pooled.heaviest:.0%} of the estimate"
    elif not found.borne_out:
        fault = "the last of them still changed the surrogate"
    else:
        return None
    more = found.pooled.runs * min(max((math.log(found.pooled.factor) / math.log(thresholds.NARROW)) ** 2 - 1, 1), 20)
    advice = f"Raise method.confirm_runs: about {rungs.about(int(more))} more runs."
    reason = f"After {found.runs} sampled runs, {fault}."
    return Verdict(UNRELIABLE, reason, known.sampling.next_rung() if known.sampling.waiting else advice)


def sampling_settled(known: Evidence) -> Verdict | None:
    found = known.sampling.confirmed
    if found is None:
        return None
    low, _, high = map(wording.probability, found.interval(found.pooled))
    reason = f"Importance sampling of the model, in {found.runs} runs, gives a 95% interval of {low} to {high}."
    if found.collapsed is not None:
        reason += f" Runs that did not finish count as collapse, and are about {found.collapsed:.0%} of it."
    elif not found.collapses and found.pooled.unfinished:
        reason += f" It allows either way for runs with no result, about {found.pooled.unfinished:.0%} of it."
    return Verdict(CHECKED, reason)


def refining_runs_failed(known: Evidence) -> Verdict | None:
    refined = known.sampling.refined
    if refined is None or not refined.unfinished:
        return None
    return _unfinished(known, f"{refined.unfinished} of the runs near this limit")


def check_runs_failed(known: LimitEvidence) -> Verdict | None:
    if known.sampling.reached or known.correction is None:
        return None
    failed = int((known.correction.plan.tails[~known.correction.usable] == known.tail).sum())
    return _unfinished(known, f"{failed} of the check runs in this tail") if failed else None


def _unfinished(known: Evidence, runs: str) -> Verdict:
    sample = known.sampling.next_rung(needs_sampling=True)
    if known.sampling.asked.collapses:
        return Verdict(UNRELIABLE, f"The structure collapsed in {runs}, and only sampling can weigh that.", sample)
    return Verdict(UNRELIABLE, f"The model failed in {runs}.", f"{_MEND} {sample}")


def exploring_found_nothing(known: LimitEvidence) -> Verdict | None:
    """More runs of ours would not help, so the advice leads elsewhere."""
    sampling = known.sampling
    if sampling.refined is None or sampling.reached or sampling.waiting:
        return None
    if not known.fault and known.probability in (0, 1):
        return None
    reason = (
        f"No run passed this limit, nor does the surrogate after {sampling.refined.rounds[-1].runs} exploring runs."
    )
    advice = "Check the limit's value, unit and side. To settle it, confirm a nearer limit: about 90 more runs."
    return Verdict(UNRELIABLE, reason, advice)


def cut_hides_a_mode(known: LimitEvidence) -> Verdict | None:
    return Verdict(UNRELIABLE, known.fault, known.sampling.next_rung(needs_sampling=True)) if known.fault else None


def refinement_unsettled(known: Evidence) -> Verdict | None:
    refined = known.sampling.refined
    if refined is None or not known.sampling.reached:
        return None
    if known.sampling.asked.confirm_runs:
        return Verdict(UNCHECKED, "The model has not been sampled at this limit yet.", known.sampling.next_rung())
    if refined.settled:
        return None
    when = "so far" if refined.waiting else "when its budget ended"
    reason = f"The estimate had not settled {when}, after {refined.rounds[-1].runs} more runs."
    return Verdict(UNRELIABLE, reason, known.sampling.next_rung())


def check_runs_missed(known: LimitEvidence) -> Verdict | None:
    if known.agreement is None or known.correction is None:
        return None
    enough_points = known.surrogates.cuts.design.points >= thresholds.POINTS_FOR_A_KINK
    most = thresholds.MOST_FACTOR_SEEN if enough_points else thresholds.MOST_FACTOR_FEW_POINTS
    # Where its modes' runs have already settled a probability, its own need only not contradict them.
    agreed = known.agreement.allowed <= most or (known.pinned and known.agreement.seen <= thresholds.MOST_FACTOR)
    if agreed and not known.correction.stretched(known.tail):
        return None
    reason = f"The check runs missed the surrogate by {_factors(known.agreement)}."
    return Verdict(UNRELIABLE, reason, known.sampling.next_rung())


def out_of_reach(known: Evidence) -> Verdict | None:
    if known.probability is None:
        return None
    if known.sampling.reached and min(known.probability, 1 - known.probability) < thresholds.LEAST_PROBABILITY:
        return Verdict(
            UNCHECKED, "The limit is at the edge of the range that can be computed.", "Read it as negligible."
        )
    if known.probability not in (0, 1):
        return None
    explore = "" if known.sampling.refined else f" To look for one: {known.sampling.next_rung()}"
    return Verdict(
        UNCHECKED,
        "The limit lies beyond all that the surrogate reaches (a reliability index of 8), and no run came near it.",
        f"Check the limit's value, unit and side. It holds only if the model has no surprise out there.{explore}",
    )


def no_run_near(known: LimitEvidence) -> Verdict | None:
    if known.sampling.reached:
        return None
    if known.correction is None:
        return Verdict(UNCHECKED, "No run was made near this limit.", "Make the check runs: at most 8 more runs.")
    if known.agreement is None:
        return Verdict(UNCHECKED, "No check run was made in this tail.", known.sampling.next_rung())
    if known.agreement.distance <= thresholds.NEAR:
        return None
    reason = (
        f"No run came near this limit: the nearest is {number(known.agreement.distance, 2)} away in reliability index."
    )
    return Verdict(UNCHECKED, reason, known.sampling.next_rung())


def clipped_however_far_it_is_run(known: LimitEvidence) -> Verdict | None:
    """Neither refining nor sampling can settle such a limit."""
    if known.sampling.refined is None or known.sampling.asked.collapses or not np.ptp(known.results):
        return None
    return response_clipped(known)


def response_clipped(known: LimitEvidence) -> Verdict | None:
    """A response that is clipped at or short of a limit never passes it, however near the runs come."""
    limit, correction = known.limit, known.correction
    tail = limit.sign if (known.probability or 0) <= 0.5 else -limit.sign
    farthest = float((tail * known.results).max())
    repeats = int((tail * known.results == farthest).sum() - (tail * _echoes(known.surrogates.cuts) == farthest).sum())
    if correction is not None and correction.composite is None:
        # A run that stopped just where it was aimed shows no clipping.
        exact = np.abs(correction.predicted - correction.true) < 1e-9 * known.surrogates.spread
        repeats -= int((exact & (tail * correction.true == farthest)).sum())
    # Two equal results may be a symmetric pair.
    if farthest > tail * limit.value or repeats < (2 if farthest == tail * limit.value else 3):
        return None
    return Verdict(
        UNRELIABLE,
        f"The response stops at exactly {number(tail * farthest)} in {repeats} runs and never passes this limit, so it "
        "seems to be clipped there.",
        "Analyse the quantity before it is clipped, which takes as many runs again.",
    )


def _echoes(cuts: Cuts) -> Array:
    """The results of cuts that repeat an earlier one, as those of like inputs do."""
    shapes = np.round(np.sort(cuts.changes, axis=1) / (np.ptp(cuts.results) or 1), 9)
    first = np.unique(shapes, axis=0, return_index=True)[1]
    return np.asarray(cuts.results[np.setdiff1d(cuts.design.runs, cuts.design.runs[first])])


def results_rounded(known: LimitEvidence) -> Verdict | None:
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
                advice = known.sampling.next_rung(needs_sampling=True)
                return Verdict(UNRELIABLE, reason, f"Have the model give more digits. Or: {advice}")
    return None


def refinement_settled(known: Evidence) -> Verdict | None:
    refined = known.sampling.refined
    if refined is None or not known.sampling.reached:
        return None
    return Verdict(
        CHECKED,
        f"The estimate settled after {refined.rounds[-1].runs} more runs at this limit. The last of them agreed with "
        f"their prediction to within a factor {number(max(refined.rounds[-1].miss or 1, 1.01), 3)} in probability.",
        factor=thresholds.MOST_MISS,
    )


def check_runs_agreed(known: LimitEvidence | SystemEvidence) -> Verdict | None:
    if known.agreement is None:
        return None
    agreed = f"agree with the surrogate to within {_factors(known.agreement)}"
    pinned = isinstance(known, LimitEvidence) and known.pinned
    modes = " Its modes are checked too, and their bounds leave it little room." if pinned else ""
    factor = known.agreement.allowed * (known.parts_factor if isinstance(known, SystemEvidence) else 1)
    return Verdict(CHECKED, f"Runs of the model near this limit {agreed}.{modes}", factor=factor)


def a_part_is_in_doubt(known: SystemEvidence) -> Verdict | None:
    doubts = dict.fromkeys(known.faults, UNRELIABLE) if known.sampling.reached else known.doubts
    if not doubts:
        return None
    word = UNRELIABLE if UNRELIABLE in doubts.values() else UNCHECKED
    reason = f"It rests on {listed(doubts, 4)}, which {'is' if len(doubts) == 1 else 'are'} not checked."
    return Verdict(word, reason, known.sampling.next_rung(needs_sampling=bool(known.faults)))


def the_corner_is_untested(known: SystemEvidence) -> Verdict | None:
    """Parts in parallel fail together where none of their own check runs was made."""
    if known.sampling.reached or not known.needs_checks:
        return None
    if known.agreement is None:
        return Verdict(UNCHECKED, "No run gave a result where its parts fail together.", known.sampling.next_rung())
    if known.agreement.allowed <= thresholds.MOST_FACTOR_SEEN:
        return None
    reason = f"Where its parts fail together, the check runs missed the surrogate by {_factors(known.agreement)}."
    return Verdict(UNRELIABLE, reason, known.sampling.next_rung())


def every_part_is_checked(known: SystemEvidence) -> Verdict | None:
    return Verdict(CHECKED, "Every part that adds to it is checked.", factor=known.parts_factor)


# Sampling's verdict rests on its interval and weights alone, whatever the shape of the cuts.
_SAMPLED: tuple[Rule, ...] = (sampled_runs_failed, sampling_unsettled, sampling_settled, refining_runs_failed)
LIMIT_RULES: tuple[Rule, ...] = (
    clipped_however_far_it_is_run,
    *_SAMPLED,
    check_runs_failed,
    exploring_found_nothing,
    cut_hides_a_mode,
    check_runs_missed,
    response_clipped,
    out_of_reach,
    no_run_near,
    results_rounded,
    refinement_unsettled,
    refinement_settled,
    check_runs_agreed,
)
SYSTEM_RULES: tuple[Rule, ...] = (
    *_SAMPLED,
    a_part_is_in_doubt,
    refinement_unsettled,
    out_of_reach,
    the_corner_is_untested,
    refinement_settled,
    check_runs_agreed,
    every_part_is_checked,
)


def judge(known: Evidence) -> Verdict:
    rules = SYSTEM_RULES if isinstance(known, SystemEvidence) else LIMIT_RULES
    return next(verdict for rule in rules if (verdict := rule(known)))


def _factors(found: Agreement) -> str:
    seen, allowed = (
        "1%" if factor < 1.005 else f"a factor {factor:.2f}" if factor < 100 else "a factor of more than 100"
        for factor in (found.seen, found.allowed)
    )
    allowance = "" if seen == allowed else f", or {allowed} with an allowance for what so few runs can overlook"
    return f"{seen} in probability{allowance}"
