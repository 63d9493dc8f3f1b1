"""The complete M-DRM analysis, from the grid to the failure probabilities."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from mdrm_nb import tuning
from mdrm_nb.errors import InputError, listed, located
from mdrm_nb.mdrm.cuts import run_grid
from mdrm_nb.mdrm.design import Design
from mdrm_nb.mdrm.moments import MomentValues, moments
from mdrm_nb.methods.findings import Estimate, Findings, NoEstimate, each_estimate
from mdrm_nb.methods.problem import Problem
from mdrm_nb.methods.reuse import predicted_grid, reuse_warnings, runs_to_keep, start_from
from mdrm_nb.methods.service_warnings import curve_warnings, evidence_warnings
from mdrm_nb.methods.settings import Settings
from mdrm_nb.reliability.analysis import Analysis
from mdrm_nb.reliability.assessment import Assessment, assess
from mdrm_nb.reliability.curve_assessment import CurveAssessment
from mdrm_nb.reliability.field_truncation import allowing_for
from mdrm_nb.reliability.supply import CHECKING, Options
from mdrm_nb.runs.earlier import EarlierRuns
from mdrm_nb.runs.model import Model
from mdrm_nb.runs.response import Response
from mdrm_nb.runs.table import FAILED, REUSED
from mdrm_nb.surrogate.cut_model import CutModel
from mdrm_nb.surrogate.quadrature_check import quadrature_warnings
from mdrm_nb.surrogate.surrogate import Structure, Surrogate
from mdrm_nb.wording import counted

_CREDIT = (
    "M-DRM is the method of Zhang and Pandey (2013), set out here after Balomenos (2015). The cut at the medians and "
    "MDRM-G are those of Van Coile, Balomenos, Pandey and Caspeele (2017), and maximum entropy with fractional moments "
    "that of Inverardi and Tagliani (2003). The check runs, the surrogate and the sampling are this program's "
    "additions."
)
_SAMPLING = "Importance sampling of the model follows Dubourg, Sudret and Deheeger (2013); its seed is {}."


@dataclass(frozen=True, eq=False)
class MdrmEstimate(Estimate):
    assessment: Assessment
    problem: Problem
    form_reason: str

    @property
    def warnings(self) -> list[str]:
        maxent = self.assessment.maxent
        return super().warnings + ([] if maxent is None else maxent.warnings)


@dataclass(frozen=True, eq=False)
class CurveEstimate(Estimate):
    """The estimate of a response along an axis. `failure` holds the probabilities of failure anywhere on the axis."""

    assessment: CurveAssessment
    problem: Problem

    @property
    def warnings(self) -> list[str]:
        return [*super().warnings, *curve_warnings(self.assessment)]


@dataclass(frozen=True, eq=False)
class GridFindings(Findings):
    """The findings of a method that runs a grid."""

    problem: Problem
    design: Design
    grids: Mapping[str, CutModel]


@dataclass(frozen=True, eq=False)
class MdrmFindings(GridFindings):
    """`identity` is that of the model when the analysis ended. A variable that a function uses may change later."""

    surrogate: Surrogate
    identity: Mapping[str, str] | None

    @cached_property
    def kept_runs(self) -> EarlierRuns | None:
        """All the runs, for a later analysis. None for a study of formulas, which needs none."""
        evidence = [known for one in self.estimates.values() for known in getattr(one.assessment, "evidence", ())]
        faults = {name: known.fault for known in evidence if known.fault for name in known.state.sources}
        outputs = list(self.surrogate.structure.outputs)
        return runs_to_keep(self.problem, outputs, faults, self.identity) if outputs else None


def apply(problem: Problem) -> MdrmFindings:
    settings = problem.settings
    if problem.earlier is not None:
        # A study reads its earlier runs only once, and its function may have changed since then.
        with located("model.reuse"):
            problem.runner.model.refuse_if_changed(problem.earlier.identity, problem.earlier.outputs)
    design = Design(problem.inputs, settings.point_count(), settings.scheme)
    analysis = _after_grid(problem, design)
    grids = analysis.structure.cuts
    # If the requested form is not defined for a response, raise the error before any check run is made.
    for grid in grids.values():
        if not grid.cuts.constant:
            grid.cuts.check_form(settings.form)
    responses = problem.responses(grids)
    cuts = cache(lambda: _final_cuts(analysis, problem, design))
    assessed = assess(analysis, responses, problem.systems, cuts, problem.fields)
    found = assessed.responses
    systems = assessed.systems
    grids = cuts()

    def estimate(response: Response) -> Estimate:
        if curve := assessed.curves.get(response.name):
            return CurveEstimate(response, None, None, [profile.whole for profile in curve.profiles], curve, problem)
        return _estimate(found[response.name], problem)

    estimates = each_estimate(responses, estimate)
    sheet = problem.runner.sheet
    notes = [*_run_warnings(analysis), *(sheet.warnings if sheet else ()), *_idle_input_warnings(analysis.structure)]
    notes += [*reuse_warnings(problem, design), *evidence_warnings(analysis.surrogate, analysis.in_common())]
    evidence = [
        *(known for one in found.values() for known in one.evidence),
        *(known for one in assessed.curves.values() for known in one.evidence),
        *(one.evidence for one in systems.values()),
    ]
    credit = f"{_CREDIT} {_SAMPLING.format(settings.seed)}" if any(known.sampled for known in evidence) else _CREDIT
    surrogate = analysis.surrogate
    identity = _identity(surrogate.structure)
    return MdrmFindings(
        "M-DRM", estimates, problem, design, grids, surrogate, identity, credit=credit, notes=notes, systems=systems
    )


def _identity(structure: Structure) -> Mapping[str, str] | None:
    """None if the model cannot be hashed. A later analysis then tests the runs by repeating one of them."""
    try:
        return structure.model.identity(structure.outputs)
    except Exception:  # A function may use any object, and the finished analysis must not be lost.
        return None


def assess_one(problem: Problem, design: Design, response: Response) -> tuple[Assessment, list[str]]:
    """Assess one response after its grid has been run, for the step-by-step interface. Also return any warnings."""
    if response.name in problem.runner.model.observations.survived_responses:
        raise InputError(
            f"{response.name} is part of the study's evidence, so only study.analyze() gives its probability."
        )
    problem = replace(problem, runner=problem.runner.recount())
    analysis = _after_grid(problem, design)
    cuts = analysis.structure.cuts[response.name].cuts
    if not cuts.constant:
        cuts.check_form(problem.settings.form)
    found = assess(analysis, [response], (), lambda: _final_cuts(analysis, problem, design)).responses[response.name]
    entries = [allowing_for(problem.fields, entry) for entry in found.entries]
    return replace(found, entries=entries), _run_warnings(analysis)


def refuse_small_budget(budget: int | None, grid_runs: int) -> None:
    if budget is not None and budget < grid_runs:
        raise InputError(
            f"method.budget: the grid alone takes {grid_runs:,} runs, but the budget is {budget:,}. Raise the budget, "
            "or use fewer points or inputs."
        )


def _after_grid(problem: Problem, design: Design) -> Analysis:
    runner = problem.runner
    options = replace(_options(problem.settings), **problem.effort)
    if (earlier := problem.earlier) is not None:
        options = _for_reuse(options, problem, design)
        grids = start_from(earlier, problem, design, options.budget)
        structure = Structure(runner.model, grids, list(earlier.outputs), options.form, earlier.faults)
        has_questions = (
            problem.systems
            or runner.model.observations
            or any(one.limits or one.fractiles for one in problem.declared.values())
        )
        is_asked = has_questions or problem.settings.budget is not None
        return Analysis(structure, runner, options if is_asked else replace(options, checks_only=True))
    refuse_small_budget(options.budget, design.run_count)
    grids = {name: CutModel(cuts) for name, cuts in run_grid(design, runner, problem.declared).items()}
    outputs = runner.model.outputs(grids, problem.settings.black_box or not options.checks)
    return Analysis(Structure(runner.model, grids, outputs, options.form), runner, options)


def _for_reuse(options: Options, problem: Problem, design: Design) -> Options:
    """Set the options for reuse. With no budget, the analysis may make as many runs as a new analysis would."""
    budget = options.budget
    if not options.checks:
        budget = 0
    elif budget is None and not (options.refine or options.confirm or problem.runner.is_manual):
        search = 2 * len(design.inputs) if options.collapses else 0
        budget = design.run_count + 2 * tuning.CHECK_PAIRS + search
    checks_only = options.checks_only or problem.runner.is_manual
    return replace(options, reuse=True, checks=True, budget=budget, checks_only=checks_only)


def _final_cuts(analysis: Analysis, problem: Problem, design: Design) -> Mapping[str, CutModel]:
    is_outdated = analysis.structure.is_predicted and problem.runner.known() is not problem.earlier
    return predicted_grid(problem, design) if is_outdated else analysis.structure.cuts


def _options(settings: Settings) -> Options:
    return Options(
        form=settings.form,
        m=settings.m,
        checks=settings.checks or settings.refine or settings.confirm,
        refine=settings.refine,
        confirm=settings.confirm,
        refine_runs=settings.refine_runs,
        confirm_runs=settings.confirm_runs,
        budget=settings.budget,
        collapses=settings.failed_runs == "failure",
        seed=settings.seed,
    )


def _run_warnings(analysis: Analysis) -> list[str]:
    """Warn of failed runs after the check runs. A failed check run is reported with its response instead."""
    own = {run for runs in analysis.checks.values() for run in runs if run.purpose == CHECKING}
    later = [run for run in analysis.surrogate.runs if run not in own and run.purpose != REUSED]
    if not (failed := [run for run in later if run.status == FAILED]):
        return []
    meaning = "which counts as collapse" if analysis.options.collapses else "which the verdicts allow for"
    where = analysis.structure.inputs.describe(analysis.table.points(failed[:1])[0])
    return [
        f"{len(failed)} of the {counted(len(later), 'run')} after the check runs gave no result, {meaning}. The first "
        f"was at {where}: {failed[0].reason.rstrip('.')}."
    ]


def _idle_input_warnings(structure: Structure) -> list[str]:
    """Warn of inputs whose cuts are flat. Formulas need no such warning, because they are sampled directly."""
    model: Model = structure.model
    every = [grid.cuts for grid in structure.cuts.values()]
    if not structure.outputs or all(cuts.constant for cuts in every):
        return []
    unused = model.unused_inputs()
    changed = np.any([cuts.changes for cuts in every], axis=(0, 2))
    idle = [name for name, mattered in zip(model.inputs, changed, strict=True) if not mattered and name not in unused]
    # A symmetric model correctly does not depend on the odd modes of a field.
    for modes in structure.inputs.fields.values():
        if not set(modes) <= set(idle):
            idle = [name for name in idle if name not in modes]
    if not idle:
        return []
    return [
        f"No result on the grid changed with {listed(idle, 8)}. If one should, check that the model reads it. An input "
        "with a flat cut may still act in a narrow range, or together with another input, and a few runs can miss that."
    ]


def _estimate(found: Assessment, problem: Problem) -> Estimate:
    cuts = found.model.cuts
    if cuts.constant:
        return _flat(found)
    if problem.settings.form != "auto":
        reason = "the study specifies it"
    elif not cuts.has_product_form:
        reason = f"the product form is not defined for {cuts.response.name}"
    else:
        reason = "it suits the shape of the cuts" if found.checks is None else "it agrees best with the check runs"
    cautions = [*(found.checks.warnings if found.checks else ()), *quadrature_warnings(found.model)]
    return MdrmEstimate(
        cuts.response,
        moments(cuts, found.form),
        found.distribution,
        found.entries,
        found,
        problem,
        reason,
        cautions=cautions,
        fractiles=found.fractiles,
    )


def _flat(found: Assessment) -> NoEstimate:
    """A response that is constant on the grid has no moments by M-DRM, but its limits can still be assessed."""
    cuts = found.model.cuts
    refusal = cuts.no_spread()
    if not found.entries:
        raise refusal
    statistics: MomentValues | None = MomentValues(cuts.h0, 0.0, None, None)
    cautions: Sequence[str] = [str(refusal)]
    if found.varies_off_the_grid:
        statistics = None
        cautions = [
            f"{cuts.response.name} changes only when several inputs change together, so the grid gives it no moments. "
            "To estimate them, use monte-carlo."
        ]
    return NoEstimate(
        cuts.response, statistics, None, found.entries, refusal, found, cautions=cautions, fractiles=found.fractiles
    )
