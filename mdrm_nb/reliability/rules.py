"""The rules for the verdict on an M-DRM probability.

Each basis has a list of rules in `RULES`. The first rule in the list that applies gives the verdict.
"""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy import special

from mdrm_nb import tuning, wording
from mdrm_nb.arrays import Array
from mdrm_nb.errors import listed
from mdrm_nb.mdrm.cuts import Cuts
from mdrm_nb.reliability.evidence import FORMULA, SAMPLING, SURROGATE, Evidence
from mdrm_nb.reliability.supply import EARLIER
from mdrm_nb.reliability.updating import posterior_of
from mdrm_nb.reliability.validation import Validation
from mdrm_nb.reliability.verdict import CHECKED, UNCHECKED, UNRELIABLE, Verdict, index_to_factor
from mdrm_nb.runs.table import REUSED
from mdrm_nb.surrogate.cut_faults import poles
from mdrm_nb.wording import number

_IF_COLLAPSED = (
    'If a run without a result means that the structure has collapsed, set failed_runs = "failure". Otherwise correct '
    "the model, or truncate the inputs if such values cannot occur."
)
_CHECK_THE_LIMIT = "Check the value and the unit of the limit, and whether failure is below or above it."
_UNCLIP = "Analyse the quantity before it is clipped or rounded. All the runs must then be repeated."


def _evaluations(known: Evidence) -> str:
    if known.formula:
        return f"{known.formula.evaluations:,} evaluations of the formulas"
    return f"{known.sampled.runs if known.sampled else 0} sampled runs of the model"


def formula_on_the_limit(known: Evidence) -> Verdict | None:
    found = known.formula
    if found is None or not found.on_limit > tuning.MOST_UNDECIDED * (found.interval.rare if found.interval else 0):
        return None
    reason = (
        f"The response lies exactly on the limit with a probability of {wording.probability(found.on_limit, 2)}, and "
        "a value equal to the limit is not counted as a failure."
    )
    advice = "Move the limit slightly, so that this value is clearly safe or clearly a failure."
    return Verdict(UNRELIABLE, reason, f"{advice} Alternatively: {_UNCLIP}")


def formula_never_passes(known: Evidence) -> Verdict | None:
    if known.interval is not None:
        return None
    reason = f"A search with {_evaluations(known)} found no point on the other side of this limit."
    return Verdict(UNCHECKED, reason, f"{_CHECK_THE_LIMIT} If they are correct, {_extreme(known)}.")


def sampling_gave_no_results(known: Evidence) -> Verdict | None:
    found = known.interval
    if found is None or found.collapses or found.unfinished <= tuning.MOST_UNDECIDED:
        return None
    reason = f"The model gave no result at points that account for {found.unfinished:.0%} of this probability."
    return Verdict(UNRELIABLE, reason, _IF_COLLAPSED)


def sampling_unsettled(known: Evidence) -> Verdict | None:
    found = known.interval
    if found is None:
        return None
    if found.factor > tuning.WIDEST_INTERVAL:
        low, high = (wording.probability(end, 2) for end in found.ends)
        fault = f"the 95% confidence interval is still {low} to {high}"
    elif found.heaviest > tuning.HEAVIEST_RUN:
        fault = f"one of them alone contributes {found.heaviest:.0%} of the estimate"
    elif known.sampled and not known.sampled.stable:
        fault = "the last of them still changed the surrogate"
    else:
        return None
    reason = f"After {_evaluations(known)}, {fault}."
    if known.sampled is None:
        return Verdict(UNRELIABLE, reason, "Try another seed, or use the method monte-carlo with many samples.")
    growth = (math.log(found.sampling_factor) / math.log(tuning.NARROW)) ** 2 - 1
    return Verdict(UNRELIABLE, reason, known.advice(int(known.sampled.runs * min(max(growth, 1), 20))))


def sampling_settled(known: Evidence) -> Verdict | None:
    found = known.interval
    if found is None:
        return None
    low, high = map(wording.probability, found.ends)
    reason = f"Importance sampling, with {_evaluations(known)}, gives a 95% confidence interval of {low} to {high}."
    if found.collapsed is not None:
        reason += (
            f" Runs that do not finish count as collapse, and account for about {found.collapsed:.0%} of the "
            "probability."
        )
    elif not found.collapses and found.unfinished:
        reason += (
            f" Runs with no result account for about {found.unfinished:.0%} of the probability. The interval allows "
            "for these runs being either safe or failed."
        )
    return Verdict(CHECKED, reason, to_narrow=known.advice(tuning.USUAL_RUNS[-1]))


def at_the_edge(known: Evidence) -> Verdict | None:
    if known.probability is None or not 0 < min(known.probability, 1 - known.probability) < tuning.LEAST_PROBABILITY:
        return None
    reason = "The limit is at the edge of the range in which a probability can be computed."
    return Verdict(UNCHECKED, reason, f"For practical purposes, {_extreme(known)}.")


def has_many_runs(known: Evidence) -> bool:
    """Whether a run sheet or a store supplied as many runs as importance sampling would make.

    Both the total number and the number near the limit must be large enough. The sampling weights of these runs are not
    known, so the runs cannot give a confidence interval. However, they test the surrogate in all directions.
    """
    if known.validation is None:
        return False
    purposes = np.array([run.purpose for run in known.surrogate.runs])
    if known.is_point:
        earlier = np.ones(len(purposes), dtype=bool)
        near = known.validation.weights.sum()
    elif known.options.reuse:
        earlier = purposes == REUSED
        near = np.sum(earlier & known.validation.close)
    else:
        earlier = purposes == EARLIER
        near = known.validation.weights.sum()
    return bool(earlier.sum() >= tuning.MANY_RUNS and near >= tuning.MANY_RUNS / 3)


def needs_sampling(known: Evidence) -> bool:
    """Whether the error may lie in other directions, so that a few more runs near the limit are not sufficient."""
    return bool(known.fault or known.collapse_share > tuning.NEGLIGIBLE_SHARE or was_surprised(known))


def runs_did_not_finish(known: Evidence) -> Verdict | None:
    if known.collapse_share <= tuning.NEGLIGIBLE_SHARE or (known.options.collapses and has_many_runs(known)):
        return None
    count = np.count_nonzero(np.isnan(list(known.state.in_runs(known.surrogate.runs).values())).any(axis=0))
    runs = f"{count} of the {len(known.surrogate.runs)} runs that were made after the grid"
    if known.options.collapses:
        reason = f"The structure collapsed in {runs}. These runs are too few to give the probability of a collapse."
        return Verdict(UNRELIABLE, reason, known.advice())
    return Verdict(UNRELIABLE, f"The model failed in {runs}.", f"{_IF_COLLAPSED} {known.advice()}")


def input_passes_a_pole(known: Evidence) -> Verdict | None:
    """Applies if the response may be infinite where an input is 0, and that input can be negative.

    An example is a normally distributed modulus of elasticity. More runs near the limit do not test the model there.
    """
    state = known.state
    inputs = state.structure.inputs
    tried = inputs.from_normal(known.surrogate.u).min(axis=0, initial=np.inf)
    for name, limit in state.leading_limits.items():
        for index in poles(state.structure.cuts[name], limit.sign):
            chance = float(special.ndtr(inputs.laws[index].to_normal(np.zeros(1))[0]))
            if tried[index] > 0 and chance > tuning.MOST_UNDECIDED * (known.probability or 1):
                reason = (
                    f"{inputs.names[index]} is negative with a probability of {wording.probability(chance, 2)}, and "
                    f"{name} seems to have a pole (an infinite value) where {inputs.names[index]} is 0. No run shows "
                    "how the model behaves for negative values."
                )
                advice = f"If {inputs.names[index]} cannot be negative, make it lognormal or truncate it."
                return Verdict(UNRELIABLE, reason, advice)
    return None


def hidden_mode(known: Evidence) -> Verdict | None:
    return Verdict(UNRELIABLE, known.fault, known.advice()) if known.fault and not has_many_runs(known) else None


def response_clipped(known: Evidence) -> Verdict | None:
    """Applies if the response is clipped at or before the limit, so that no run can pass the limit."""
    if not known.state.is_single or known.collapse_share or not known.surrogate.finite_results(known.state.name).size:
        return None
    ((name, limit),) = known.state.limits.items()
    cuts = known.state.structure.cuts[name].cuts
    tail = limit.sign if (known.probability or 0) <= 0.5 else -limit.sign
    results = tail * known.surrogate.finite_results(name)
    farthest = float(results.max())
    repeats = int((results == farthest).sum() - (tail * _repeated_cuts(cuts) == farthest).sum())
    is_on_the_limit = farthest == tail * limit.value
    # A response that is constant on the grid is expected to repeat its value. One that is only true or false is not.
    if cuts.constant and (not is_on_the_limit or cuts.h0 == limit.value):
        return None
    # Two equal results may come from a symmetric pair of runs.
    if farthest > tail * limit.value or repeats < (2 if is_on_the_limit else 3):
        return None
    reason = (
        f"The response is exactly {number(tail * farthest)} in {repeats} runs and never passes this limit, so the "
        "response seems to be clipped at that value."
    )
    return Verdict(UNRELIABLE, reason, _UNCLIP)


def _repeated_cuts(cuts: Cuts) -> Array:
    """The results of the cuts that are identical to an earlier cut, which occurs for interchangeable inputs."""
    shapes = np.round(np.sort(cuts.changes, axis=1) / (np.ptp(cuts.results) or 1), 9)
    first = np.unique(shapes, axis=0, return_index=True)[1]
    return np.asarray(cuts.results[np.setdiff1d(cuts.design.runs, cuts.design.runs[first])])


def results_rounded(known: Evidence) -> Verdict | None:
    """Applies if the response is rounded so coarsely that a smooth surrogate cannot locate the limit."""
    if not known.state.is_output or known.validation is None:
        return None
    ((name, limit),) = known.state.limits.items()
    if not (step := known.surrogate.step(name)):
        return None
    model = known.state.structure.cuts[name]
    low, high = model.curve(model.likelier_form).score(limit.value + np.array([-step, step]) / 2)
    if index_to_factor((high - low) / 2, (high + low) / 2) <= tuning.MOST_FACTOR_ROUNDING:
        return None
    reason = (
        f"The results of the model are rounded to steps of {number(step)}, which is too coarse to locate this limit."
    )
    return Verdict(UNRELIABLE, reason, f"Make the model give more digits. Alternatively: {known.advice()}")


def surrogate_never_passes(known: Evidence) -> Verdict | None:
    if known.probability not in (0, 1, None):
        return None
    if known.rounds and not known.waiting:
        reason = (
            f"No run passed this limit. After {known.rounds[-1].runs} additional runs, the surrogate does not reach "
            "the limit either."
        )
        advice = f"{_CHECK_THE_LIMIT} To obtain a bound on the probability, set a nearer limit. {known.advice()}"
        return Verdict(UNRELIABLE if known.fault else UNCHECKED, reason, advice)
    if known.fault:
        return None
    reason = "The limit lies outside the range of the surrogate, and no run came near the limit."
    return Verdict(
        UNCHECKED, reason, f"{_CHECK_THE_LIMIT} To look for a failure mode that reaches the limit: {known.advice()}"
    )


def a_part_is_not_checked(known: Evidence) -> Verdict | None:
    if not known.unchecked_parts:
        return None
    verb = "is" if len(known.unchecked_parts) == 1 else "are"
    reason = f"The probability depends on {listed(known.unchecked_parts, 4)}, which {verb} not checked."
    return Verdict(UNRELIABLE if UNRELIABLE in known.unchecked_parts.values() else UNCHECKED, reason, known.advice())


def no_check_run(known: Evidence) -> Verdict | None:
    if known.options.reuse and (known.validation is None or known.validation.close.sum() < tuning.CLOSE_RUNS):
        reason = (
            "The probability is predicted from the earlier runs, and too few of them lie near the design point to "
            "check it."
        )
        return Verdict(UNCHECKED, reason, known.advice(0 if known.runs > 1 else 2 * tuning.CHECK_PAIRS - 2))
    if known.surrogate.runs:
        return None
    advice = known.advice() if known.options.checks else "Make the check runs, which are at most 8 more runs."
    return Verdict(UNCHECKED, "No run was made near this limit.", advice)


def runs_disagree(known: Evidence) -> Verdict | None:
    found = known.validation
    if found is None:
        reason = "The surrogate reaches this limit only when the uncertainty of its predictions is included."
        return Verdict(UNRELIABLE, reason, known.advice())
    if found.allowed <= allowed_factor(known) or (found.distance > tuning.NEAR and found.seen <= tuning.NARROW):
        return None
    reason = f"Runs of the model near this limit differ from the surrogate by {_factors(found)}."
    return Verdict(UNRELIABLE, reason, known.advice())


def allowed_factor(known: Evidence) -> float:
    design = next(iter(known.state.structure.cuts.values())).cuts.design
    if known.rounds and not has_many_runs(known):
        return tuning.NARROW
    # A cut with fewer points cannot show a kink, so the runs must agree almost exactly with the surrogate.
    return tuning.MOST_ERROR_FACTOR if design.points >= tuning.POINTS_FOR_A_KINK else tuning.LEAST_FACTOR


def was_surprised(known: Evidence) -> bool:
    """Whether a round of runs had a very large residual, which shows that the surrogate underestimates its error."""
    return any((one.miss or 1) > tuning.WILD_MISS for one in known.rounds)


def refinement_unsettled(known: Evidence) -> Verdict | None:
    """Applies unless the last round of refinement has small residuals and hardly changes the probability.

    After a round with a very large residual, the last two rounds must satisfy these conditions.
    """
    if not known.rounds or has_many_runs(known):
        return None
    is_stable = [
        (after.miss or math.inf) < tuning.WIDEST_INTERVAL
        and before.probability / tuning.NARROW < after.probability < before.probability * tuning.NARROW
        for before, after in pairwise(known.rounds)
    ]
    needed = 1 + was_surprised(known)
    if sum(is_stable[-needed:]) == needed:
        return None
    return Verdict(
        UNRELIABLE, f"The estimate had not converged after {known.rounds[-1].runs} more runs.", known.advice()
    )


def no_run_near(known: Evidence) -> Verdict | None:
    if known.validation is None or known.validation.distance <= tuning.NEAR:
        return None
    distance = number(known.validation.distance, 2)
    reason = f"No run came near this limit. The nearest run differs from the limit by {distance} in reliability index."
    return Verdict(UNCHECKED, reason, known.advice())


def collapse_not_sought(known: Evidence) -> Verdict | None:
    if known.searched or has_many_runs(known):
        return None
    reason = (
        "The study states that the structure can collapse, and some of the runs that search for a collapse have not "
        "been made."
    )
    return Verdict(UNCHECKED, reason, known.advice())


def runs_agree(known: Evidence) -> Verdict | None:
    found = known.validation
    if found is None:
        return None
    reason = f"Runs of the model near this limit agree with the surrogate to within {_factors(found)}."
    return Verdict(CHECKED, reason, factor=found.allowed, to_narrow=known.advice())


def evidence_impossible(known: Evidence) -> Verdict | None:
    if not known.state.observations or posterior_of(known.surrogate).probability:
        return None
    reason = "No values of the inputs were found that agree with the evidence."
    return Verdict(UNRELIABLE, reason, "Check the values and the units of the evidence, and the model.")


def every_scenario_was_run(known: Evidence) -> Verdict | None:
    structure = known.state.structure
    scenarios = structure.inputs.scenarios
    grid = 0 if structure.is_predicted else next(iter(structure.cuts.values())).cuts.design.run_count
    if scenarios.continuous or grid + len(known.surrogate.runs) < len(scenarios) or known.collapse_share:
        return None
    reason = "Every input is discrete, and the model was run for every combination of their values."
    return Verdict(CHECKED, reason, factor=tuning.LEAST_FACTOR)


def a_value_is_untested(known: Evidence) -> Verdict | None:
    if not known.untested:
        return None
    reason = f"No run tests the surrogate near this limit for {listed(known.untested, 4)}."
    return Verdict(UNCHECKED, reason, known.advice(len(known.untested) + tuning.BATCH))


def clipped_after_exploring(known: Evidence) -> Verdict | None:
    """Applies to a clipped response after refinement. More runs cannot help, so this rule is applied early."""
    return response_clipped(known) if known.rounds and not results_rounded(known) else None


_BY_INTERVAL = (sampling_gave_no_results, at_the_edge, sampling_unsettled, sampling_settled)
RULES: dict[str, tuple[Callable[[Evidence], Verdict | None], ...]] = {
    FORMULA: (evidence_impossible, formula_on_the_limit, formula_never_passes, *_BY_INTERVAL),
    SAMPLING: (response_clipped, input_passes_a_pole, *_BY_INTERVAL),
    SURROGATE: (
        evidence_impossible,
        every_scenario_was_run,
        clipped_after_exploring,
        runs_did_not_finish,
        surrogate_never_passes,
        input_passes_a_pole,
        a_part_is_not_checked,
        hidden_mode,
        results_rounded,
        response_clipped,
        no_check_run,
        at_the_edge,
        runs_disagree,
        refinement_unsettled,
        no_run_near,
        a_value_is_untested,
        collapse_not_sought,
        runs_agree,
    ),
}


def judge(known: Evidence) -> Verdict:
    return next(verdict for rule in RULES[known.basis] if (verdict := rule(known)))


def _extreme(known: Evidence) -> str:
    return "failure is almost certain" if (known.probability or 0) > 0.5 else "the probability is negligible"


def _factor_text(factor: float) -> str:
    if factor < 1.005:
        return "1%"
    return f"a factor of {factor:.2f}" if factor < 100 else "a factor of more than 100"


def _factors(found: Validation) -> str:
    seen = _factor_text(found.seen)
    allowed = _factor_text(found.allowed)
    if seen == allowed:
        return f"{seen} in probability"
    if found.allowed < found.seen:
        return f"{seen} in probability, or {allowed} for the mean of their errors"
    return f"{seen} in probability, or {allowed} with an allowance for errors that these runs cannot detect"
