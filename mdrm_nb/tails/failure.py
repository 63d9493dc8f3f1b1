"""One response's failure probabilities, from its surrogate and the runs that test it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdrm_nb.errors import InputError
from mdrm_nb.mdrm.assumed import assume
from mdrm_nb.mdrm.maxent import MaxEntDensity
from mdrm_nb.mdrm.moments import moments
from mdrm_nb.runs.response import Limit, Response
from mdrm_nb.runs.runner import Runner
from mdrm_nb.tails.checks import Checks, run_checks
from mdrm_nb.tails.quantile_curve import FARTHEST_INDEX, Tabulated
from mdrm_nb.tails.refine import Refined, Refiner
from mdrm_nb.tails.rules import Evidence, judge
from mdrm_nb.tails.surrogate import Surrogates
from mdrm_nb.tails.verdict import UNRELIABLE, Probability

STAND_IN = "The surrogate does not reach this limit, so the number is only that of a normal with the same moments."


@dataclass(frozen=True, eq=False)
class Assessment:
    """`entries` and `refinements` have one item for each limit. `stand_ins` got a normal's number."""

    surrogates: Surrogates
    form: str
    maxent: MaxEntDensity | None
    checks: Checks | None
    entries: tuple[Probability, ...]
    refinements: tuple[Refined | None, ...]
    stand_ins: frozenset[Limit]

    @property
    def response(self) -> Response:
        return replace(self.surrogates.cuts.response, limits=[entry.criterion for entry in self.entries])

    @property
    def curve(self) -> Tabulated:
        return self.surrogates.curve(self.form) if self.checks is None else self.checks.correction.curve


def assess(
    surrogates: Surrogates, limits: Sequence[Limit], runner: Runner, form: str, m: int, check: bool, budget: int
) -> Assessment:
    """`budget` is the number of refining runs allowed at each limit."""
    cuts = surrogates.cuts
    cuts.check_form(form)
    if budget and runner.sheet is not None:
        raise InputError(
            "refining chooses each round of runs from the last, so it needs a model, not a run sheet. Drop --refine."
        )
    checks = run_checks(surrogates, runner, limits, form) if check or budget else None
    correction = checks.correction if checks else None
    form = correction.form if correction else surrogates.likelier_form() if form == "auto" else form
    plain, maxent = surrogates.curve(form), surrogates.maxent.best(m) if cuts.has_product_form else None
    refiner = Refiner(correction, runner, budget) if correction and budget else None
    entries, refinements, stand_ins = [], [], set()
    for limit in limits:
        refined = refiner.refine(limit) if refiner else None
        probability = refined.probability if refined else (correction.curve if correction else plain).beyond(limit)
        score = correction.uncorrected.score(limit.value, limit.sign) if correction else plain.score(limit.value)
        further = refiner.true if refiner else correction.true[correction.usable] if correction else np.empty(0)
        results = np.concatenate([cuts.results, further])
        known = Evidence(limit, probability, float(score), surrogates, results, correction, bool(refiner), refined)
        verdict = judge(known)
        if probability in (0, 1) and verdict.word == UNRELIABLE:
            # In a tail that is known to be wrong, 0 would be the most misleading number of all.
            normal = assume("normal", moments(cuts, form), cuts.response.name)
            if abs(limit.value - normal.law.loc) < FARTHEST_INDEX * normal.law.scale:
                probability, verdict = normal.beyond(limit), replace(verdict, reason=f"{verdict.reason} {STAND_IN}")
                stand_ins.add(limit)
        details = {
            "surrogate": plain.beyond(limit),
            "maxent": None if maxent is None else maxent.beyond(limit),
            "refine_runs": None if refined is None else refined.rounds[-1].runs,
        }
        entries.append(Probability(limit, probability, verdict, details))
        refinements.append(refined)
    return Assessment(surrogates, form, maxent, checks, tuple(entries), tuple(refinements), frozenset(stand_ins))
