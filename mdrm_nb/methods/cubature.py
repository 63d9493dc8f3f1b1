"""Moments as weighted sums over fixed points: the five cubature formulas, and bivariate reduction."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.display import latex
from mdrm_nb.display.blocks import Block, Document, Equation, Heading
from mdrm_nb.display.table import Cell, Table, figures, headed
from mdrm_nb.inputs.joint import JointInputs
from mdrm_nb.methods.cubature_rules import AUTHORS, WeightedPoints, bivariate_rule, cubature_rule
from mdrm_nb.methods.from_moments import MomentAnswer, moment_answer
from mdrm_nb.methods.heavy_tails import rule_warnings
from mdrm_nb.methods.no_answer import each_answer
from mdrm_nb.methods.problem import Problem
from mdrm_nb.methods.result import Result
from mdrm_nb.runs.response import Response

_MOST_ROWS_IN_REPORT, _MOST_INPUTS_IN_REPORT = 130, 10
_SADDLEPOINT = "The saddlepoint formulas are those of Daniels (1954) and of Lugannani and Rice (1980)."


@dataclass(frozen=True, eq=False, repr=False)
class CubatureResult(Result):
    _rule: WeightedPoints
    _inputs: JointInputs
    _values: Mapping[str, Array]
    _idea: Document

    @property
    def points(self) -> Array:
        """In standard normal variables, one row a point."""
        return self._rule.points.copy()

    @property
    def weights(self) -> Array:
        return self._rule.weights.copy()

    def rule_table(self) -> Table:
        rule = self._rule
        radii = np.round(np.linalg.norm(rule.points, axis=1), 9).tolist()
        weights = [float(f"{weight:.10g}") for weight in rule.weights]
        sets = Counter(zip(rule.groups, radii, weights, strict=True))
        rows: list[list[Cell]] = [
            [group, count, radius, figures(weight)] for (group, radius, weight), count in sets.items()
        ]
        return Table(
            "Points and weights of the rule",
            ["Set", "Points", "Distance from the centre", "Weight of each"],
            rows,
            grouped=True,
        )

    def run_table(self) -> Table:
        rule, inputs = self._rule, self._inputs
        values = np.column_stack([inputs.from_normal(rule.points), *self._values.values()]).tolist()
        rows: list[list[Cell]] = [
            [rule.groups[i], i + 1, figures(rule.weights[i]), *row] for i, row in enumerate(values)
        ]
        headings = [headed(name, one.unit) for name, one in inputs.distributions.items()]
        columns = ["Set", "Point", "Weight", *headings, *(answer._response.heading for answer in self._answers)]
        return Table("The model at each point", columns, rows, grouped=True, key_columns=2)

    def _opening(self) -> Sequence[Block | str]:
        small = len(self._rule.weights) <= _MOST_ROWS_IN_REPORT and len(self._inputs) <= _MOST_INPUTS_IN_REPORT
        return [Heading("Points and weights"), *self._idea, self.rule_table(), *([self.run_table()] if small else [])]


def cubature(number: int, problem: Problem) -> CubatureResult:
    rule = cubature_rule(number, len(problem.inputs))
    idea = Document(
        "Each input is written as a function of a standard normal variable. The rule then gives the mean of any "
        "polynomial in those variables up to degree 5 exactly."
    )
    return _integrate(
        problem,
        rule,
        f"cubature-{number}",
        f"cubature formula {number}",
        idea,
        f"The rule is that of {AUTHORS[number]}.",
    )


def bivariate(problem: Problem) -> CubatureResult:
    n = len(problem.inputs)
    rule = bivariate_rule(n, problem.settings.point_count(3))
    idea = Document(
        "Each power Z of the response is replaced by its cuts along pairs of inputs, less what that counts twice:",
        Equation(
            "E[Z]",
            r"\sum_{i<k} E[Z_{ik}] - (n - 2) \sum_i E[Z_i] + \frac{(n-1)(n-2)}{2} Z_0",
            rf"\sum_{{i<k}} E[Z_{{ik}}] - {latex.factor(n - 2)} \sum_i E[Z_i] + {(n - 1) * (n - 2) // 2} Z_0",
        ),
        "Each mean is a Gauss-Hermite sum. A point that several of them share is run once, with its weights added.",
    )
    return _integrate(
        problem, rule, "bivariate", "bivariate reduction", idea, "The method is that of Huang and Du (2006)."
    )


def _integrate(
    problem: Problem, rule: WeightedPoints, name: str, label: str, idea: Document, credit: str
) -> CubatureResult:
    points = problem.inputs.from_normal(rule.points)
    values = problem.runner.require(points, label.capitalize())
    answers = each_answer(problem.responses(values), lambda one: _answer(one, rule.weights, values[one.name]))
    values = {answer._response.name: values[answer._response.name] for answer in answers}
    return CubatureResult(
        name,
        problem.runner.count,
        label,
        answers,
        rule,
        problem.inputs,
        values,
        idea,
        _credit=f"{credit} {_SADDLEPOINT}",
        _notes=rule_warnings(problem.inputs, points, rule.weights),
    )


def _answer(response: Response, weights: Array, values: Array) -> MomentAnswer:
    origin = float(values[np.argmax(weights)])
    scale = float(np.abs(values - origin).max()) or 1.0
    about_origin = np.array([1.0, *(weights @ ((values - origin) / scale) ** k for k in range(1, 5))])
    mean = origin + scale * about_origin[1]
    shown = list(zip(weights, values, strict=True))
    shown = shown if len(shown) <= 5 else [*shown[:4], shown[-1]]
    means = [rf"{latex.factor(w)} \times {latex.factor(y)}" for w, y in shown]
    squares = [rf"{latex.factor(w)} \times ({latex.num(y - mean)})^2" for w, y in shown]
    derivation = Document(
        "The moments are weighted sums over the points:",
        Equation(r"\mu_Y", r"\sum_j B_j y_j", latex.series(means, most=4), latex.num(mean, 7), unit=response.unit),
        Equation(
            r"\sigma_Y^2",
            r"\sum_j B_j (y_j - \mu_Y)^2",
            latex.series(squares, most=4),
            latex.num(weights @ (values - mean) ** 2),
        ),
    )
    return moment_answer(response, origin, scale, about_origin, derivation)
