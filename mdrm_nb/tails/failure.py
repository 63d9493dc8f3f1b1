"""One response after its grid and check runs, and its failure probabilities once every rung has been climbed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.mdrm.assumed import assume
from mdrm_nb.mdrm.maxent import MaxEntDensity
from mdrm_nb.mdrm.moments import moments
from mdrm_nb.runs.response import Limit, Response
from mdrm_nb.tails import thresholds
from mdrm_nb.tails.agreement import agreement
from mdrm_nb.tails.checks import Checks, run_checks
from mdrm_nb.tails.cloud import Margin, index_of
from mdrm_nb.tails.composite import Composite
from mdrm_nb.tails.design_search import design_values
from mdrm_nb.tails.design_values import DesignValues
from mdrm_nb.tails.events import Learner, Passing
from mdrm_nb.tails.evidence import LimitEvidence, Sampling
from mdrm_nb.tails.ledger import Ledger
from mdrm_nb.tails.quantile_curve import FARTHEST_INDEX, Tabulated
from mdrm_nb.tails.refine import Prior
from mdrm_nb.tails.rules import judge
from mdrm_nb.tails.rungs import Rungs
from mdrm_nb.tails.shape import shape_fault
from mdrm_nb.tails.surrogate import Surrogates
from mdrm_nb.tails.verdict import UNRELIABLE, Probability

STAND_IN = "The surrogate does not reach this limit, so the number is only that of a normal with the same moments."
# Where to look for the failure of a response whose cuts give no hint, in reliability index.
_USUAL_INDEX = 3.5


class FirstLook:
    """What the grid and the check runs say of one response. One that is `flat` on the grid has no surrogate."""

    def __init__(self, surrogates: Surrogates, limits: Sequence[Limit], ledger: Ledger, rungs: Rungs) -> None:
        self.surrogates, self.response = surrogates, replace(surrogates.cuts.response, limits=tuple(limits))
        self.flat, self.form = surrogates.cuts.constant, rungs.form
        self.checks: Checks | None = None
        self.composite: Composite | None = None
        if not self.flat:
            surrogates.cuts.check_form(rungs.form)
            self.checks = run_checks(surrogates, ledger, limits, rungs.form) if rungs.checks else None
        if self.checks:
            self.form, self.composite = self.checks.correction.form, self.checks.correction.composite
        elif not self.flat and rungs.form == "auto":
            self.form, self.composite = surrogates.likelier_form(), surrogates.composite
        self.awaited = rungs.checks and not self.flat and self.checks is None
        trends = [] if self.flat else [partial(self.predict, tail=tail) for tail in self._tails_that_differ()]
        learner = Learner(surrogates, trends, limits)
        self.events = [Passing(learner, limit) for limit in limits]

    def _tails_that_differ(self) -> list[int]:
        tails = sorted({self.tail(limit) for limit in self.response.limits})
        u = np.ones((1, len(self.surrogates.cuts.names)))
        return tails[:1] if len(tails) == 2 and self.predict(u, -1) == self.predict(u, 1) else tails

    @cached_property
    def uncorrected(self) -> Tabulated:
        if self.checks:
            return self.checks.correction.uncorrected
        return self.composite.curve(self.composite.likelier) if self.composite else self.surrogates.curve(self.form)

    @property
    def curve(self) -> Tabulated:
        return self.checks.correction.curve if self.checks else self.uncorrected

    def predict(self, u: Array, tail: int) -> Array:
        """The surrogate whose distribution is `uncorrected` in this tail."""
        if self.checks:
            return self.checks.correction.predict(u, tail)
        if self.composite:
            return self.composite.predict(u, self.composite.likelier)
        return self.surrogates.predict(u, self.surrogates.coupling(self.form))

    def score(self, limit: Limit) -> float:
        return limit.sign * _USUAL_INDEX if self.flat else float(self.uncorrected.score(limit.value, limit.sign))

    def tail(self, limit: Limit) -> int:
        return 1 if self.score(limit) >= 0 else -1

    def prior(self, limit: Limit) -> Prior:
        index = _USUAL_INDEX if self.flat else index_of(self.curve.beyond(limit))
        # A limit that the surrogate does not reach may be reached by a way that it does not know.
        in_reach = abs(index) < FARTHEST_INDEX
        wary = bool(shape_fault(self.surrogates, self.composite, self.tail(limit)))
        return Prior(index if in_reach else _USUAL_INDEX, wary, in_reach)

    def margin(self, event: Passing, sampling: Sampling, ledger: Ledger) -> Margin:
        """Positive in failure: the surrogate's where the check runs bore it out closely, and else the kriged one's."""
        limit, correction = event.limit, self.checks.correction if self.checks else None
        tail = self.tail(limit)
        tested = correction is not None and (correction.usable & (correction.plan.tails == tail)).any()
        missed = tested and correction and agreement(correction, self.score(limit)).seen > thresholds.NARROW
        if len(ledger.u) and (self.flat or sampling.reached or missed):
            forecast = event.forecast(ledger)
            return lambda u: forecast.predict(u)[0]
        if self.flat:
            return lambda u: np.full(len(u), limit.sign * (self.surrogates.cuts.h0 - limit.value))
        return lambda u: limit.sign * (self.predict(u, tail) - limit.value) / self.surrogates.spread

    def design_values(self, event: Passing, sampling: Sampling, ledger: Ledger) -> DesignValues | None:
        found = design_values(self.margin(event, sampling, ledger), ledger.inputs)
        return found if found and abs(found.beta) < FARTHEST_INDEX else None

    def entry(self, limit: Limit, sampling: Sampling, ledger: Ledger, pinned: bool) -> tuple[Probability, bool]:
        """The probability at a limit, and whether a normal distribution stands in for the surrogate there."""
        cuts, further = self.surrogates.cuts, ledger[self.response.name]
        probability = sampling.probability if sampling.reached or self.flat else self.curve.beyond(limit)
        verdict = judge(
            LimitEvidence(
                probability, sampling, limit, self.score(limit), self.surrogates,
                shape_fault(self.surrogates, self.composite, self.tail(limit)),
                self.checks.correction if self.checks else None,
                np.concatenate([cuts.results, further[np.isfinite(further)]]), pinned,
            )
        )  # fmt: skip
        stands_in = False
        if probability in (0, 1) and verdict.word == UNRELIABLE and not self.flat:
            # In a tail that is known to be wrong, 0 would be the most misleading number of all.
            normal = assume("normal", moments(cuts, self.form), cuts.response.name)
            if stands_in := abs(limit.value - normal.law.loc) < FARTHEST_INDEX * normal.law.scale:
                probability, verdict = normal.beyond(limit), replace(verdict, reason=f"{verdict.reason} {STAND_IN}")
        plain = None if self.flat else self.surrogates.curve(self.form).beyond(limit)
        details = {"surrogate": plain, "maxent": None, **sampling.details}
        return Probability(limit, probability, verdict, details, self.response.target_beta), stands_in


@dataclass(frozen=True, eq=False)
class Assessment:
    """`entries` and `samplings` have one item for each limit. `stand_ins` got a normal's number."""

    look: FirstLook
    maxent: MaxEntDensity | None
    entries: tuple[Probability, ...]
    samplings: tuple[Sampling, ...]
    stand_ins: frozenset[Limit]
    varies_off_the_grid: bool
    ledger: Ledger

    @property
    def response(self) -> Response:
        return self.look.response


def assessed(
    look: FirstLook, samplings: Sequence[Sampling], ledger: Ledger, m: int, pinned: Collection[Limit] = ()
) -> Assessment:
    has_maxent = not look.flat and look.surrogates.cuts.has_product_form
    maxent, entries, stand_ins = look.surrogates.maxent.best(m) if has_maxent else None, [], set()
    for limit, event, sampling in zip(look.response.limits, look.events, samplings, strict=True):
        entry, stands_in = look.entry(limit, sampling, ledger, limit in pinned)
        details = {**entry.details, "maxent": maxent.beyond(limit) if maxent else None}
        entries.append(replace(entry, details=details, locate=partial(look.design_values, event, sampling, ledger)))
        if stands_in:
            stand_ins.add(limit)
    cuts = look.surrogates.cuts
    varies = bool((np.abs(ledger[cuts.response.name] - cuts.h0) > cuts.rounding).any())
    return Assessment(look, maxent, tuple(entries), tuple(samplings), frozenset(stand_ins), varies, ledger)
