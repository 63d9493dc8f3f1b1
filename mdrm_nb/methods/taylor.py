"""Moments from a Taylor series about the means, to first or second order."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.display import latex
from mdrm_nb.display.blocks import Block, Document, Equation
from mdrm_nb.display.table import Cell, Table, figures
from mdrm_nb.errors import InputError, NoSpread, listed
from mdrm_nb.inputs.joint import JointInputs
from mdrm_nb.inputs.quadrature import standardised_law
from mdrm_nb.mdrm.assumed import assume
from mdrm_nb.mdrm.moments import MomentValues
from mdrm_nb.mdrm.probability import Probability
from mdrm_nb.mdrm.verdict import UNCHECKED, Verdict
from mdrm_nb.methods import differences
from mdrm_nb.methods.no_answer import each_answer
from mdrm_nb.methods.problem import Problem
from mdrm_nb.methods.result import Answer, Result
from mdrm_nb.runs.response import Response

_NORMAL = Verdict(
    UNCHECKED, "It takes the response to be normal, and no run left the means.", "Confirm with mdrm or monte-carlo."
)


@dataclass(frozen=True, eq=False, repr=False)
class TaylorAnswer(Answer):
    """`_slopes` and `_bends` are derivatives by each input's own standard deviations."""

    first_order: MomentValues
    second_order: MomentValues | None
    _inputs: JointInputs
    _slopes: Array
    _bends: Array | None

    def _extras(self) -> dict[str, Any]:
        orders = {"first_order": self.first_order, "second_order": self.second_order}
        return {key: one and {"mean": one.mean, "std": one.std} for key, one in orders.items()}

    def table(self) -> Table:
        orders = {"First": self.first_order, "Second": self.second_order}
        rows: list[list[Cell]] = [
            [name, figures(one.mean, one._digits), figures(one.std)] for name, one in orders.items() if one
        ]
        return Table(f"Taylor moments of {self._response.heading}", ["Order", "Mean", "Standard deviation"], rows)

    def derivative_table(self) -> Table:
        stds = self._inputs.stds
        rows: list[list[Cell]] = [
            [
                name,
                figures(slope / stds[i]),
                figures(slope),
                None if self._bends is None else figures(self._bends[i, i], 4),
            ]
            for i, (name, slope) in enumerate(zip(self._inputs.names, self._slopes, strict=True))
        ]
        columns = ["Input", "Slope", "Slope × std, gᵢ", "Curvature × std², Hᵢᵢ"]
        return Table(f"Derivatives of {self._response.name} at the means", columns, rows)._without_empty_columns()

    def explain(self) -> Document:
        first, second, unit = self.first_order, self.second_order, self._response.unit
        h0, shared = latex.num(first.mean, first._digits), self._inputs.pearson_matrix() @ self._slopes
        terms = latex.series(
            [rf"{latex.factor(g)} \times {latex.factor(s)}" for g, s in zip(self._slopes, shared, strict=True)]
        )
        parts: list[Block | str] = [
            self.derivative_table(),
            f"To first order the mean is the response at the means, {first.mean:.7g}. With r the inputs' correlations:",
            Equation(r"\sigma_Y^2", r"\sum_i g_i \sum_k r_{ik} g_k", terms, latex.num(first.variance)),
        ]
        if second is not None:
            parts += [
                "Curvature shifts the mean. It also adds to the variance, with each input's skewness γ and kurtosis κ:",
                Equation(
                    r"\mu_Y",
                    r"h_0 + \frac{1}{2} \sum_{i,k} H_{ik} r_{ik}",
                    f"{h0} + {latex.factor(second.mean - first.mean)}",
                    latex.num(second.mean, second._digits),
                    unit=unit,
                ),
                Equation(
                    r"\sigma_Y^2",
                    r"g^T r g + \frac{1}{2} \operatorname{tr}(H r H r) + \sum_i (g_i H_{ii} \gamma_i + H_{ii}^2 "
                    r"(\kappa_i - 3) / 4)",
                    f"{latex.num(first.variance)} + {latex.factor(second.variance - first.variance)}",
                    latex.num(second.variance),
                ),
            ]
        return Document(*parts)


def taylor(problem: Problem) -> Result:
    inputs, settings = problem.inputs, problem.settings
    if wild := inputs.without_moments():
        raise InputError(f"taylor needs the inputs' moments, and {listed(wild)} has none. Truncate it, or use mdrm.")
    steps = differences.stencil(len(inputs), settings.order == 2)
    values = problem.runner.require(inputs.means + settings.step * inputs.stds * steps, "Derivatives")
    answers = each_answer(problem.responses(values), lambda one: _answer(one, values[one.name], problem))
    return Result(
        "taylor", problem.runner.count, f"{('first', 'second')[settings.order - 1]}-order Taylor series", answers
    )


def _answer(response: Response, values: Array, problem: Problem) -> TaylorAnswer:
    inputs, step, correlation = problem.inputs, problem.settings.step, problem.inputs.pearson_matrix()
    slopes, bends = differences.gradient(values, len(inputs), step), None
    variance = float(slopes @ correlation @ slopes)
    first, second = MomentValues(float(values[0]), variance**0.5, None, None), None
    if problem.settings.order == 2:
        bends = differences.hessian(values, len(inputs), step)
        skewness, kurtosis = np.array([[w @ x**3, w @ x**4] for x, w in map(standardised_law, inputs.laws)]).T
        mixed, own = bends @ correlation, np.diag(bends)
        variance += np.sum(mixed * mixed.T) / 2 + np.sum(slopes * own * skewness + own**2 * (kurtosis - 3) / 4)
        second = MomentValues(float(values[0] + np.trace(mixed) / 2), float(max(variance, 0)) ** 0.5, None, None)
    moments = second or first
    if not moments.std > 1e-13 * abs(moments.mean):
        message = f"{response.name} is flat at the means, so a Taylor series gives it no spread. Use another method."
        raise NoSpread(message, None if np.ptp(values) else moments.mean)
    curve = assume("normal", moments, response, "Taylor")
    failure = [Probability(limit, curve._beyond(limit), _NORMAL) for limit in response.limits]
    return TaylorAnswer(response, moments, curve, failure, first, second, inputs, slopes, bends)
