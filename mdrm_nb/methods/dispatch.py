"""Applies one method of the registry to a problem, or several methods for comparison."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module

from mdrm_nb.errors import AnalysisError, InputError, MdrmError, listed
from mdrm_nb.methods.findings import Estimate, Findings
from mdrm_nb.methods.problem import Problem
from mdrm_nb.methods.registry import METHODS
from mdrm_nb.methods.systems import by_planes
from mdrm_nb.reliability.advice import by_mdrm
from mdrm_nb.reliability.field_truncation import allowing_for
from mdrm_nb.reliability.fractiles import from_curve
from mdrm_nb.reliability.verdict import CHECKED, Probability
from mdrm_nb.runs.response import Response
from mdrm_nb.runs.sheets.sheet_solver import SheetSolver
from mdrm_nb.runs.system import System


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Each method's findings, or the reason why it has none. `notes` are the study's warnings."""

    by_method: Mapping[str, Findings | str]
    reference: str
    notes: Sequence[str]


def apply_method(name: str, problem: Problem) -> Findings:
    method = METHODS[name]
    epistemic = problem.inputs.epistemic
    if isinstance(problem.runner.model.solver, SheetSolver) and (name != "mdrm" or epistemic):
        what = "a nested analysis" if name == "mdrm" else name
        raise InputError(f"{what} needs runs that a run sheet does not hold. Give the study a formula or a [model].")
    if epistemic and not method.nested:
        raise InputError(
            f"{name} does not apply, since {listed(epistemic)} is epistemic. Use mdrm or monte-carlo, "
            "or give that parameter a number."
        )
    _refuse_unsupported(name, problem)
    if problem.earlier is not None and epistemic:
        raise InputError(
            f"model.reuse cannot be used with an epistemic parameter, such as {listed(epistemic)}. Give it a number, "
            "or analyse the study without reuse."
        )
    if problem.earlier is not None and name != "mdrm":
        unused = f"The earlier runs are not used by {name}. Only mdrm can reuse runs."
        problem = replace(problem, earlier=None, warnings=[*problem.warnings, unused])
    module, arguments = (method.nested, (name,)) if epistemic else (method.module, method.arguments)
    try:
        found: Findings = import_module(f"mdrm_nb.methods.{module}").apply(problem, *arguments)
    except AnalysisError as error:
        # A warning about the study, such as a COV that was given as a percentage, often explains the failure.
        error.args = ("\n".join([str(error), *(f"Warning: {one}" for one in problem.warnings)]),)
        raise
    modes = {name: one.failure[0] for name, one in found.estimates.items() if one.failure}
    systems = found.systems or by_planes(problem.systems, modes, {}, problem.inputs.names)

    advice = by_mdrm(len(problem.inputs))

    return replace(
        found,
        estimates={key: _completed(one, advice, problem) for key, one in found.estimates.items()},
        systems={
            key: replace(one, entry=_advised(one.entry, one.system, advice, problem)) for key, one in systems.items()
        },
        notes=[*problem.warnings, *found.notes],
        method=name,
        module=module,
        runs=problem.runner.count,
        new_runs=problem.runner.new_runs,
        solved=problem,
    )


def _refuse_unsupported(name: str, problem: Problem) -> None:
    inputs = problem.inputs
    curves = [one.name for one in problem.declared.values() if one.along]
    features = {
        f"a response along an axis, such as {listed(curves, 1)}": curves,
        "evidence": problem.runner.model.observations,
        f"a discrete input, such as {listed(inputs.discrete, 1)}": inputs.discrete
        and (inputs.epistemic or not METHODS[name].takes_discrete),
    }
    for feature, is_present in features.items():
        if is_present and inputs.epistemic:
            raise InputError(
                f"a nested analysis cannot handle {feature}. Give the epistemic parameter {listed(inputs.epistemic)} "
                "a number, or make it an input."
            )
        if is_present and name != "mdrm":
            raise InputError(f"{name} cannot handle {feature}. Use mdrm.")


def _advised(entry: Probability, owner: Response | System, advice: str, problem: Problem) -> Probability:
    """Add the target, the period and any allowance for fields.

    An unchecked probability gets the advice to use M-DRM.
    """
    if entry.verdict != CHECKED and not entry.advice:
        entry = replace(entry, judgement=replace(entry.judgement, advice=advice))
    details = {**entry.details, "period": owner.period} if owner.period else entry.details
    return allowing_for(problem.fields, replace(entry, target_beta=owner.target_beta, details=details))


def _completed(estimate: Estimate, advice: str, problem: Problem) -> Estimate:
    response = estimate.response
    failure = [_advised(entry, response, advice, problem) for entry in estimate.failure]
    asked = () if response.along else response.fractiles
    fractiles = estimate.fractiles or [from_curve(one, estimate.curve, advice) for one in asked]
    return replace(estimate, failure=failure, fractiles=fractiles)


def apply_several(problem: Problem, known: Mapping[str, Findings]) -> Outcomes:
    """Apply the methods that the settings compare, or else all methods, except those whose findings are `known`."""
    settings = problem.settings
    outcomes: dict[str, Findings | str] = dict(known)
    for name in (*(settings.compare or METHODS), *filter(None, [settings.reference])):
        if name not in outcomes:
            try:
                outcomes[name] = apply_method(name, replace(problem, runner=problem.runner.recount()))
            except MdrmError as error:
                outcomes[name] = str(error)
    reference = settings.reference or ("monte-carlo" if "monte-carlo" in outcomes else next(iter(outcomes)))
    return Outcomes(outcomes, reference, problem.warnings)
