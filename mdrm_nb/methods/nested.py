"""Epistemic uncertainty: an outer loop over poorly known parameters, and a whole analysis inside it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from mdrm_nb.arrays import Array
from mdrm_nb.display.numbers import number, probability
from mdrm_nb.errors import AnalysisError, InputError, MdrmError, NoSpread, listed
from mdrm_nb.inputs.joint import JointInputs
from mdrm_nb.mdrm.cuts import Cuts
from mdrm_nb.mdrm.design import Design
from mdrm_nb.mdrm.interpolation import SCORES
from mdrm_nb.mdrm.probability import Probability
from mdrm_nb.mdrm.quantile_curve import FARTHEST_INDEX
from mdrm_nb.mdrm.surrogate import Surrogates
from mdrm_nb.mdrm.verdict import CHECKED, UNCHECKED, UNRELIABLE, Verdict, kinked_cuts
from mdrm_nb.methods.monte_carlo import monte_carlo, within_factor
from mdrm_nb.methods.multiplicative import mdrm
from mdrm_nb.methods.nested_answer import BOUNDS, Family, NestedAnswer
from mdrm_nb.methods.no_answer import NoAnswer, each_answer
from mdrm_nb.methods.problem import Problem
from mdrm_nb.methods.result import Result
from mdrm_nb.methods.sampling import MOST_KEPT
from mdrm_nb.runs.progress import track
from mdrm_nb.runs.response import Limit, Response

# An outer point that carries less of the weight and of the probability than this cannot spoil a verdict.
_NEGLIGIBLE = 0.01
_LAST_INDICES, _LARGEST_INDEX = np.array([5.0, 6.0]), 100.0


def nested_mdrm(problem: Problem) -> Result:
    outer = Design(JointInputs(problem.inputs.epistemic), problem.settings.point_count(), problem.settings.scheme)
    points = outer.run_points(0, outer.run_count)
    results = _inner(problem, points, mdrm)
    weights = np.bincount(outer.runs.ravel(), outer.weights.ravel(), outer.run_count) / len(outer.inputs)

    def answer(response: Response) -> NestedAnswer:
        family = Family(outer.inputs.names, points, weights, [result[response.name] for result in results])
        if refusals := [member.refusal for member in family.members if isinstance(member, NoAnswer)]:
            raise refusals[0] if len(refusals) == len(results) else NoSpread(f"At some outer points, {refusals[0]}")

        def cuts(values: Sequence[float]) -> Cuts:
            return Cuts(outer, problem.runner.model, family.response, np.array(values))

        mean, epistemic = _outer_moments(cuts(family.means), family.members[0].moments.form == "product")
        aleatory = _outer_moments(cuts(family.variances), True)[0]
        failure = [_over_grid(family, index, cuts) for index in range(len(family.response.limits))]
        return NestedAnswer.of(family, mean, aleatory, epistemic, failure)

    answers, first = each_answer(problem.responses(results[0].responses), answer), results[0]
    return Result("mdrm", problem.runner.count, "nested M-DRM", answers, _credit=first._credit, _notes=first._notes)


def nested_monte_carlo(problem: Problem) -> Result:
    settings, outer = problem.settings, JointInputs(problem.inputs.epistemic)
    generator = np.random.default_rng(settings.seed)
    points, kept = outer.sample(settings.outer_samples, generator), max(MOST_KEPT // settings.outer_samples, 100)
    results = _inner(problem, points, lambda inner: monte_carlo(inner, generator, kept))
    answers, notes = [], []
    for name in results[0].responses:
        family = Family(
            outer.names, points, np.full(len(points), 1 / len(points)), [result[name] for result in results]
        )
        failed = sum(result[name].failed for result in results)
        notes += [f"The model gave no {name} in {failed:,} trials, which its moments leave out."] * bool(failed)
        aleatory = float(np.mean(family.variances))
        # Each inner mean has sampling noise of its own, which is not epistemic.
        epistemic = max(float(np.var(family.means, ddof=1)) - aleatory / settings.samples, 0)
        failure = [
            _over_sample(family, i, failed / (len(points) * settings.samples))
            for i in range(len(family.response.limits))
        ]
        answers.append(NestedAnswer.of(family, float(np.mean(family.means)), aleatory, epistemic, failure))
    return Result(
        "monte-carlo", problem.runner.count, "nested Monte Carlo", answers, _notes=notes, _credit=results[0]._credit
    )


def _inner(problem: Problem, points: Array, method: Callable[[Problem], Result]) -> list[Result]:
    inputs, results = problem.inputs, []
    with track(problem.runner.progress, len(points), "Outer loop") as advance:
        for point in points:
            fixed = dict(zip(inputs.epistemic, point.tolist(), strict=True))
            where = f"with {listed(f'{key} = {number(value)}' for key, value in fixed.items())}"
            try:
                given = {
                    name: one._given({key: fixed[f"{name}.{key}"] for key in one._epistemic}) if one._epistemic else one
                    for name, one in inputs.distributions.items()
                }
                inner = replace(problem, inputs=JointInputs(given, inputs.correlations))
            except InputError as error:
                mend = "Truncate that parameter's distribution, or choose one that stays in range."
                raise InputError(f"inputs: {where}, {str(error).split('. ')[0].rstrip('.')}. {mend}") from None
            try:
                results.append(method(inner))
            except MdrmError as error:
                raise AnalysisError(f"{where}: {error}") from None
            advance(1)
    return results


def _outer_moments(cuts: Cuts, product: bool) -> tuple[float, float]:
    """Mean and variance over the epistemic parameters. The quantity may well be constant."""
    if product and cuts.positive:
        mean = cuts.h0 * math.exp(np.log(cuts.rho / cuts.h0).sum())
        return mean, mean**2 * float(np.expm1(np.log1p(cuts.central_moments(2, cuts.rho)).sum()))
    return cuts.h0 + float(cuts.mean_changes.sum()), float(cuts.central_moments(2, 1.0).sum())


def _over_grid(family: Family, index: int, cuts: Callable[[Sequence[float]], Cuts]) -> Probability:
    """The reliability index is nearly linear in the parameters, so it is that which is interpolated."""
    entries = [member.failure[index] for member in family.members]
    chances = np.array([entry.probability for entry in entries])
    betas = cuts([_index(member, entry) for member, entry in zip(family.members, entries, strict=True)])
    surrogates = Surrogates(betas)
    if chances.any() and not chances.all() and kinked_cuts(surrogates):
        return _over_points(entries[0]._limit, chances, family.weights)
    spread = special.ndtr(-(betas.h0 + surrogates.tree(0.0).quantiles))[::-1]
    mean = float(special.softmax(-(SCORES**2) / 2) @ spread) if chances.any() else 0.0
    bounds = np.interp(special.ndtri(BOUNDS), SCORES, spread) * chances.any()
    bounds[bounds < special.ndtr(-FARTHEST_INDEX)] = 0
    shares = family.weights * chances
    counting = (family.weights > _NEGLIGIBLE) | (shares > _NEGLIGIBLE * shares.sum())
    doubts = [
        entry._verdict for entry, counts in zip(entries, counting, strict=True) if counts and entry.verdict != CHECKED
    ]
    if mean and not chances.all() and all(doubt.word != UNRELIABLE for doubt in doubts):
        reason = "At some outer points the probability is too small to resolve, so its index is extrapolated."
        verdict = Verdict(UNCHECKED, reason, "Confirm with monte-carlo.")
    elif doubts:
        worst = next((doubt for doubt in doubts if doubt.word == UNRELIABLE), doubts[0])
        verdict = replace(worst, reason=f"At {len(doubts)} of the outer points: {worst.reason}")
    elif len(family.names) > 1:
        verdict = Verdict(
            UNCHECKED,
            "Each inner analysis is checked, but no run moved two epistemic parameters at once.",
            "Confirm with monte-carlo.",
        )
    elif not within_factor(mean, shares.sum(), shares.sum()) or betas.design.points < 5:
        verdict = Verdict(
            UNRELIABLE, "The outer points are too few for how fast this probability changes.", "Use more points."
        )
    else:
        verdict = Verdict(CHECKED, "The inner analysis is checked at every outer point that counts.")
    return Probability(entries[0]._limit, mean, verdict, {"bounds": bounds.tolist()})


def _over_points(limit: Limit, chances: Array, weights: Array) -> Probability:
    """A curve through indices that jump would overshoot them all, so the outer points are taken as they are."""
    bounds = np.quantile(chances, BOUNDS, weights=weights, method="inverted_cdf")
    reason = "The probability drops to nothing between two outer points, so this is only their weighted mean."
    verdict = Verdict(UNRELIABLE, reason, "Use monte-carlo.")
    return Probability(limit, float(weights @ chances), verdict, {"bounds": bounds.tolist()})


def _index(member: Any, entry: Probability) -> float:
    """An index past the table's edge is carried on in a straight line: to clip it would put a kink in its cut."""
    if entry.beta is not None:
        return entry.beta
    safe = 1 if entry.probability == 0 else -1
    points = np.append(member.surrogate._quantile(safe * entry._limit.sign * _LAST_INDICES), entry.limit)
    inner, outer, limit = np.log(points) if member.form == "product" and (points > 0).all() else points
    steps = abs(limit - outer) / max(abs(outer - inner), np.finfo(float).tiny ** 0.5)
    return safe * float(np.clip(_LAST_INDICES[1] + steps, FARTHEST_INDEX, _LARGEST_INDEX))


def _over_sample(family: Family, index: int, failed_share: float) -> Probability:
    chances = np.array([member.failure[index].probability for member in family.members], dtype=float)
    mean = float(chances.mean())
    half = float(special.stdtrit(len(chances) - 1, 0.975) * chances.std(ddof=1) / math.sqrt(len(chances)))
    low, high = max(mean - half, 0), min(mean + half + failed_share, 1)
    interval, more = None, "Raise method.outer_samples and method.samples."
    if within_factor(mean, low, high):
        interval = [low, high]
        verdict = Verdict(CHECKED, f"The 95% interval of the mean is {probability(low)} to {probability(high)}.")
    elif not mean:
        verdict = Verdict(UNCHECKED, "No trial went past this limit.", more)
    elif failed_share > half:
        verdict = Verdict(UNRELIABLE, "Trials that gave no number might be failures.", "Mend the model.")
    else:
        # The spread of so skewed a sample says nothing of the outer samples that were not drawn.
        reason = "A few outer samples give nearly all of the probability, so the true mean may be far higher."
        verdict = Verdict(UNRELIABLE, reason, more)
    details = {"bounds": np.quantile(chances, BOUNDS).tolist(), "interval": interval}
    return Probability(family.response.limits[index], mean, verdict, details)
