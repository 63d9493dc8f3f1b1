"""Univariate dimension reduction (Rahman and Xu, 2004): the response as a sum of its cuts through the means."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.display import latex
from mdrm_nb.display.blocks import Block, Document, Equation, Heading
from mdrm_nb.display.table import Cell, Table, figures
from mdrm_nb.errors import InputError, listed
from mdrm_nb.inputs.quadrature import moment_rule
from mdrm_nb.mdrm.design import Design
from mdrm_nb.mdrm.input_grid import InputGrid
from mdrm_nb.mdrm.output_grid import OutputGrid
from mdrm_nb.methods.from_moments import MomentAnswer, moment_answer, sum_moments
from mdrm_nb.methods.no_answer import each_answer
from mdrm_nb.methods.problem import Problem
from mdrm_nb.methods.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class AdditiveResult(Result):
    input_grid: InputGrid
    output_grid: OutputGrid

    @property
    def covariance(self) -> Array:
        """Of the responses, in their order. The cuts are independent, so their covariances add."""
        deviations = np.array([cuts.changes - cuts.mean_changes[:, None] for cuts in self.output_grid._all.values()])
        return np.asarray(np.einsum("aij,bij,ij->ab", deviations, deviations, self.input_grid._design.weights))

    def covariance_table(self) -> Table:
        rows: list[list[Cell]] = [
            [name, *map(figures, row)] for name, row in zip(self.responses, self.covariance, strict=True)
        ]
        return Table("Covariance of the responses", ["", *self.responses], rows)

    def _extras(self) -> dict[str, Any]:
        return {"covariance": self.covariance}

    def _summary_tables(self) -> list[Block]:
        return super()._summary_tables() + [self.covariance_table()] * (len(self.responses) > 1)

    def _opening(self) -> Sequence[Block | str]:
        idea = (
            "The response is taken to be the sum of its cuts through the means. Each input has a Gauss rule of its "
            "own, whose points and weights match that input's moments; correlated inputs use Gauss-Hermite points."
        )
        return [Heading("Input grid"), idea, self.input_grid.table()]


def additive(problem: Problem) -> AdditiveResult:
    if wild := problem.inputs.without_moments():
        raise InputError(f"additive needs the inputs' moments, and {listed(wild)} has none. Truncate it, or use mdrm.")
    design = Design(problem.inputs, problem.settings.point_count(), "mean", moment_rule)
    grid = InputGrid(design, problem.runner.model, problem.declared)
    out = grid._evaluate(problem.runner)
    answers = each_answer(problem.responses(out.responses), lambda one: _answer(out[one.name]))
    credit = (
        "The method is that of Rahman and Xu (2004). The tails follow from four cumulants, as in Huang and Du (2006)."
    )
    return AdditiveResult("additive", problem.runner.count, "additive reduction", answers, grid, out, _credit=credit)


def _answer(out: OutputGrid) -> MomentAnswer:
    cuts, orders = out._cuts, np.arange(5)
    cuts.check_form("sum")
    scale = float(np.abs(cuts.changes).max())
    own = np.einsum("ij,ijk->ik", cuts.design.weights, (cuts.changes[..., None] / scale) ** orders)
    partial_sums = np.array(list(accumulate(own, sum_moments)))
    with np.errstate(all="ignore"):
        shown, last = partial_sums * scale**orders, own[-1] * scale**orders
    before = shown[-2] if len(shown) > 1 else np.array([1.0, 0, 0])
    rows: list[list[Cell]] = [[name, *map(figures, row[1:])] for name, row in zip(cuts.names, shown, strict=True)]
    derivation = Document(
        out.table(),
        "Let δ be a cut's change from h₀, and S the moments of the sum of the changes so far. Each further "
        "input enters "
        "by the binomial theorem. For the second moment and the last input:",
        Equation(
            "S_n^{(2)}",
            r"S_{n-1}^{(2)} + 2 S_{n-1}^{(1)} E[\delta_n] + E[\delta_n^2]",
            rf"{latex.num(before[2])} + 2 \times {latex.factor(before[1])} \times {latex.factor(last[1])} + "
            rf"{latex.num(last[2])}",
            latex.num(shown[-1, 2]),
        ),
        Table(
            f"Moment recursion for {cuts.response.name}", ["After adding", "First", "Second", "Third", "Fourth"], rows
        ),
        Equation(
            r"\mu_Y",
            "h_0 + S_n^{(1)}",
            f"{latex.num(cuts.h0, 7)} + {latex.factor(shown[-1, 1])}",
            latex.num(cuts.h0 + shown[-1, 1], 7),
            unit=cuts.response.unit,
        ),
    )
    return moment_answer(cuts.response, cuts.h0, scale, partial_sums[-1], derivation)
