"""The method that each name stands for."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from mdrm_nb.errors import InputError, MdrmError, listed
from mdrm_nb.methods.additive import additive
from mdrm_nb.methods.comparison import Comparison
from mdrm_nb.methods.cubature import bivariate, cubature
from mdrm_nb.methods.first_order import form, sorm
from mdrm_nb.methods.monte_carlo import monte_carlo
from mdrm_nb.methods.multiplicative import mdrm
from mdrm_nb.methods.nested import nested_mdrm, nested_monte_carlo
from mdrm_nb.methods.problem import Problem
from mdrm_nb.methods.result import Result
from mdrm_nb.methods.settings import METHODS
from mdrm_nb.methods.taylor import taylor
from mdrm_nb.runs.sheet_solver import SheetSolver

Method = Callable[[Problem], Result]
_PLAIN: dict[str, Method] = {
    "mdrm": mdrm,
    "monte-carlo": monte_carlo,
    **{f"cubature-{number}": partial(cubature, number) for number in range(1, 6)},
    "additive": additive,
    "bivariate": bivariate,
    "taylor": taylor,
    "form": form,
    "sorm": sorm,
}
_NESTED: dict[str, Method] = {"mdrm": nested_mdrm, "monte-carlo": nested_monte_carlo}


def analyse(problem: Problem) -> Result:
    """The study's own method, with the comparison if it asks for one."""
    name, others = problem.settings.name, problem.settings.compare
    if name == "compare":
        comparison = compare(problem)
        return replace(comparison._leading(), comparison=comparison)
    result = _run(name, problem)
    return replace(result, comparison=compare(problem, {name: result})) if others else result


def compare(problem: Problem, known: dict[str, Result] | None = None) -> Comparison:
    settings = problem.settings
    outcomes: dict[str, Result | str] = dict(known or {})
    for name in (*(settings.compare or METHODS), *filter(None, [settings.reference])):
        if name not in outcomes:
            try:
                outcomes[name] = _run(name, replace(problem, runner=problem.runner.recount()))
            except MdrmError as error:
                outcomes[name] = str(error)
    reference = settings.reference or ("monte-carlo" if "monte-carlo" in outcomes else next(iter(outcomes)))
    return Comparison(outcomes, reference, problem.warnings)


def _run(name: str, problem: Problem) -> Result:
    result = _method(name, problem)(problem)
    return replace(result, _notes=[*problem.warnings, *result._notes])


def _method(name: str, problem: Problem) -> Method:
    solver = problem.runner.model.solver
    if isinstance(solver, SheetSolver) and (name != "mdrm" or problem.inputs.epistemic):
        method = "a nested analysis" if name == "mdrm" else name
        raise InputError(f"{method} needs runs that a run sheet does not hold. Give the study a formula or a [model].")
    if not problem.inputs.epistemic:
        return _PLAIN[name]
    if name not in _NESTED:
        raise InputError(
            f"{name} does not apply, since {listed(problem.inputs.epistemic)} is epistemic. Use mdrm or monte-carlo, "
            "or give that parameter a number."
        )
    return _NESTED[name]
