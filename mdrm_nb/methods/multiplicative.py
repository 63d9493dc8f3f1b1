"""M-DRM as a method: every step in turn."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mdrm_nb.errors import listed
from mdrm_nb.mdrm.cuts import Cuts, run_grid
from mdrm_nb.mdrm.design import Design
from mdrm_nb.mdrm.moments import moments
from mdrm_nb.methods.findings import Estimate, Findings, each_estimate
from mdrm_nb.methods.problem import Problem
from mdrm_nb.runs.model import Model
from mdrm_nb.runs.runner import Runner
from mdrm_nb.tails.failure import Assessment, assess
from mdrm_nb.tails.quadrature_check import quadrature_warnings
from mdrm_nb.tails.surrogate import Surrogates

_CREDIT = (
    "M-DRM is the method of Zhang and Pandey (2013), set out here after Balomenos (2015). The cut at the medians and "
    "MDRM-G are those of Van Coile, Balomenos, Pandey and Caspeele (2017), and maximum entropy with fractional moments "
    "that of Inverardi and Tagliani (2003). The surrogate's distribution and the check runs are this program's own."
)


@dataclass(frozen=True, eq=False)
class MdrmEstimate(Estimate):
    assessment: Assessment
    runner: Runner
    form_reason: str

    @property
    def warnings(self) -> list[str]:
        maxent = self.assessment.maxent
        return super().warnings + ([] if maxent is None else maxent.warnings)


@dataclass(frozen=True, eq=False)
class GridFindings(Findings):
    """Of a method that runs a grid."""

    problem: Problem
    design: Design
    grids: Mapping[str, Surrogates]


def apply(problem: Problem) -> GridFindings:
    settings, runner = problem.settings, problem.runner
    design = Design(problem.inputs, settings.point_count(), settings.scheme)
    all_cuts = run_grid(design, runner, problem.declared)
    # A response that the form cannot treat is refused before any check run is spent.
    for cuts in all_cuts.values():
        if not cuts.constant:
            cuts.check_form(settings.form)
    grids = {name: Surrogates(cuts) for name, cuts in all_cuts.items()}
    estimates = each_estimate(problem.responses(grids), lambda one: _estimate(grids[one.name], problem))
    notes = [*(runner.sheet.warnings if runner.sheet else ()), *_idle_input_warnings(runner.model, all_cuts)]
    return GridFindings("M-DRM", estimates, problem, design, grids, credit=_CREDIT, notes=notes)


def _idle_input_warnings(model: Model, all_cuts: Mapping[str, Cuts]) -> list[str]:
    """A formula shows what it reads, but a solver may be handed an input and never use it."""
    if model.solver is None:
        return []
    unused, changed = model.unused_inputs(), np.any([cuts.changes for cuts in all_cuts.values()], axis=(0, 2))
    idle = [name for name, mattered in zip(model.inputs, changed, strict=True) if not mattered and name not in unused]
    if not idle:
        return []
    return [f"No result on the grid changed with {listed(idle, 8)}. If one should, check that the model reads it."]


def _estimate(surrogates: Surrogates, problem: Problem) -> MdrmEstimate:
    settings, cuts, runner = problem.settings, surrogates.cuts, problem.runner
    budget = settings.refine_runs if settings.refine else 0
    found = assess(surrogates, cuts.response.limits, runner, settings.form, settings.m, settings.checks, budget)
    if settings.form != "auto":
        reason = "the study asks for it"
    elif not cuts.has_product_form:
        reason = f"the product form is not defined for {cuts.response.name}"
    else:
        reason = "it suits the shape of the cuts" if found.checks is None else "it came nearest to the check runs"
    statistics = moments(cuts, found.form)
    cautions = [*(found.checks.warnings if found.checks else ()), *quadrature_warnings(surrogates)]
    return MdrmEstimate(cuts.response, statistics, found.curve, found.entries, found, runner, reason, cautions=cautions)
