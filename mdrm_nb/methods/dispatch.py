"""Applying one method of the registry to a problem, or several side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module

from mdrm_nb.errors import InputError, MdrmError, listed
from mdrm_nb.methods.findings import Findings
from mdrm_nb.methods.problem import Problem
from mdrm_nb.methods.registry import METHODS
from mdrm_nb.runs.sheets.sheet_solver import SheetSolver


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Each method's findings, or the reason why it has none. `notes` are the study's warnings."""

    by_method: Mapping[str, Findings | str]
    reference: str
    notes: Sequence[str]


def apply_method(name: str, problem: Problem) -> Findings:
    method, epistemic = METHODS[name], problem.inputs.epistemic
    if isinstance(problem.runner.model.solver, SheetSolver) and (name != "mdrm" or epistemic):
        what = "a nested analysis" if name == "mdrm" else name
        raise InputError(f"{what} needs runs that a run sheet does not hold. Give the study a formula or a [model].")
    if epistemic and not method.nested:
        raise InputError(
            f"{name} does not apply, since {listed(epistemic)} is epistemic. Use mdrm or monte-carlo, "
            "or give that parameter a number."
        )
    module, arguments = (method.nested, (name,)) if epistemic else (method.module, method.arguments)
    found: Findings = import_module(f"mdrm_nb.methods.{module}").apply(problem, *arguments)
    notes = [*problem.warnings, *found.notes]
    return replace(found, method=name, module=module, runs=problem.runner.count, notes=notes)


def apply_several(problem: Problem, known: Mapping[str, Findings]) -> Outcomes:
    """The methods that the settings compare, or else all, besides those `known` already."""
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
