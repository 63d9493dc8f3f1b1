"""The check runs: the real model in the tails, set against the surrogate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mdrm_nb.runs.response import Limit
from mdrm_nb.tails import thresholds
from mdrm_nb.tails.check_plan import plan_checks
from mdrm_nb.tails.correction import Correction
from mdrm_nb.tails.ledger import Ledger
from mdrm_nb.tails.surrogate import Surrogates
from mdrm_nb.wording import describe_point


@dataclass(frozen=True, eq=False)
class Checks:
    """`numbers` are the runs' own, `failures` say why a row has no result, and `fitted` that the form was left open."""

    correction: Correction
    numbers: tuple[int, ...]
    failures: Mapping[int, str]
    fitted: bool

    @property
    def warnings(self) -> list[str]:
        correction, cuts = self.correction, self.correction.surrogates.cuts
        warnings = [
            f"Check run {self.numbers[row]} of {cuts.response.name} failed "
            f"({describe_point(cuts.names, correction.plan.points[row])}): {reason.rstrip('.')}."
            for row, reason in self.failures.items()
        ]
        if (error := correction.form_errors[correction.form]) > thresholds.POOR_FORM:
            mend = "Confirm them by simulation." if self.fitted else 'Try form = "auto".'
            size = f"{error:.0%} of" if error < 1 else "more than"
            warnings.append(
                f"The {correction.form} form misses the check runs of {cuts.response.name} by {size} their distance "
                f"from the cut point, so the moments, indices and density that rest on it may be off. {mend}"
            )
        return warnings


def run_checks(surrogates: Surrogates, ledger: Ledger, limits: Sequence[Limit], form: str) -> Checks | None:
    """None while the check runs wait on a run sheet."""
    surrogates.cuts.check_form(form)
    composite, runner = surrogates.composite if form == "auto" else None, ledger.runner
    plan = plan_checks(surrogates, limits, form)
    if composite is not None:
        # A sheet or store may hold the runs for the response taken whole. They test its parts too.
        own = composite.plan(limits)
        plan = plan if runner.holds(plan.points) and not runner.holds(own.points) else own
    batch = ledger.run(plan.scores, "Check runs")
    if batch is None:
        return None
    true = batch[surrogates.cuts.response.name]
    failures = {
        int(row): "the run sheet says so" if runner.sheet else batch.reason(int(row))
        for row in np.flatnonzero(~np.isfinite(true))
    }
    true, numbers = np.where(np.isfinite(true), true, np.nan), tuple(map(runner.number_of, plan.points))
    of_parts = composite.parts.at(plan.points, batch.values) if composite and batch.values else None
    return Checks(Correction(surrogates, plan, true, form, of_parts), numbers, failures, form == "auto")
