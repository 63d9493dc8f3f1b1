"""The model as a report shows it."""

from mdrm_nb import wording
from mdrm_nb.display import latex
from mdrm_nb.display.blocks import Block, Document, Equation
from mdrm_nb.display.table import Shown, Table
from mdrm_nb.inputs.formula import Formula
from mdrm_nb.steps.formula import typeset
from mdrm_nb.study.definition import Definition

_LONGEST_TYPESET = 1200


def describe_model(definition: Definition) -> Document:
    model = definition.model
    parts: list[Block | str] = []
    if model.constants:
        constants = [(name, Shown(value, wording.exact(value))) for name, value in model.constants.items()]
        parts.append(Table("Constants", ["Name", "Value"], constants))
    parts += [_definition(name, formula, "") for name, formula in model.derived.items()]
    if model.solver is not None:
        parts.append(model.solver.describe())
    parts += [_definition(name, formula, definition.responses[name].unit) for name, formula in model.formulas.items()]
    rows = []
    for response in definition.responses.values():
        fails = ", ".join(f"{limit.side} {wording.exact(limit.value)}" for limit in response.limits)
        rows.append([response.name, response.description, response.unit, fails or "no limit"])
    if rows:
        parts.append(Table("Responses", ["Response", "Description", "Unit", "Fails"], rows).without_empty_columns())
    return Document(*parts)


def _definition(name: str, formula: Formula, unit: str) -> Block | str:
    if len(formula.text) > _LONGEST_TYPESET:
        return f"{name} = {formula.text}"
    return Equation(latex.symbol(name), typeset(formula.tree), unit=unit)
