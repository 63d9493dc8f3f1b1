"""The result of FORM or SORM."""

from functools import partial

import numpy as np
from scipy import special

from mdrm_nb import wording
from mdrm_nb.arrays import Array
from mdrm_nb.display import figures, latex
from mdrm_nb.display.blocks import Block, Document, Equation, Heading
from mdrm_nb.display.figures import Axes, Picture
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Table, significant
from mdrm_nb.errors import AnalysisError
from mdrm_nb.methods import design_point
from mdrm_nb.methods.first_order import TOO_CURVED, FirstOrderEstimate, NearestPoint
from mdrm_nb.runs.response import Response
from mdrm_nb.steps.answer import Answer
from mdrm_nb.steps.probability import resolved
from mdrm_nb.steps.result import Result
from mdrm_nb.tails.verdict import mills_slope
from mdrm_nb.wording import headed


class DesignPoint(Step):
    """One limit's nearest point of failure. It may be only the nearest in its neighbourhood."""

    def __init__(self, nearest: NearestPoint, response: Response) -> None:
        self._nearest, self._descent, self._inputs = nearest, nearest.descent, nearest.inputs
        self.event, self.converged, self.curvatures = (
            response.event(nearest.limit),
            not nearest.descent.fault,
            nearest.curvatures,
        )

    @property
    def _found(self) -> NearestPoint:
        if not self.converged:
            raise AnalysisError(f"{self.event} has no design point. {self._descent.fault}")
        return self._nearest

    @property
    def beta(self) -> float:
        return self._found.last.beta

    @property
    def point(self) -> dict[str, float]:
        return self._found.point

    @property
    def importance(self) -> dict[str, float]:
        """The squared direction cosines, which sum to 1."""
        return self._found.importance

    def table(self) -> Table:
        if not self.converged:
            return self.iteration_table()
        rows: list[list[Cell]] = [
            [
                headed(name, one.unit),
                significant(self.point[name]),
                round(float(u), 4),
                round(float(alpha), 4),
                significant(self.importance[name], 4),
            ]
            for (name, one), u, alpha in zip(
                self._inputs.distributions.items(), self._found.last.u, self._found.last.alpha, strict=True
            )
        ]
        return Table(
            f"Design point of {self.event}", ["Input", "Value", "Score u", "Direction α", "Importance α²"], rows
        )

    def iteration_table(self) -> Table:
        rows: list[list[Cell]] = [
            [
                k,
                float(np.linalg.norm(one.u)),
                significant(one.margin, 4),
                significant(float(np.linalg.norm(one.gradient)), 5),
                one.beta,
            ]
            for k, one in enumerate(self._descent.iterates)
        ]
        columns = ["Iteration", "Distance |u|", "Margin g", "Slope |∇g|", "Index β"]
        return Table(f"Search for the design point of {self.event}", columns, rows, note=self._descent.fault)

    def explain(self) -> Document:
        if not self.converged:
            return Document(f"{self._descent.fault} There is no result for {self.event}.")
        last, first = self._found.last, latex.scientific(wording.probability(special.ndtr(-self.beta), 4))
        terms = [
            rf"{latex.factor(round(a, 5))} \times {latex.factor(round(u, 5))}"
            for a, u in zip(last.alpha, last.u, strict=True)
        ]
        parts: list[Block | str] = [
            "In standard normal variables, the design point u is the point of the failure surface nearest the origin. "
            "FORM replaces the surface by its tangent plane there, with unit normal α:",
            Equation(r"\beta", r"\sum_i \alpha_i u_i", latex.series(terms), f"{self.beta:.4f}"),
            Equation("P_1", r"\Phi(-\beta)", rf"\Phi({-self.beta:.4f})", first),
        ]
        return Document(*parts, *([] if self.curvatures is None else self._second_order(self.curvatures)))

    def _second_order(self, curvatures: Array) -> list[Block | str]:
        found = design_point.second_order(self.beta, curvatures)
        if found["hohenbichler"] is None:
            return [TOO_CURVED]
        side, slope = (1 if self.beta >= 0 else -1), mills_slope(abs(self.beta))
        factors = [rf"(1 + {slope:.4f} \times {latex.factor(round(side * k, 9), 4)})^{{-1/2}}" for k in curvatures]
        tail = found["hohenbichler"] if side > 0 else 1 - found["hohenbichler"]
        return [
            "SORM corrects the smaller of the two probabilities for the surface's curvatures κ, with ψ = φ(β)/Φ(−|β|):",
            Equation(
                "P_2" if side > 0 else "1 - P_2",
                r"\Phi(-|\beta|) \prod_i (1 + \psi \kappa_i)^{-1/2}",
                latex.series([latex.num(special.ndtr(-abs(self.beta)), 4), *factors], r"\times"),
                latex.scientific(wording.probability(tail, 4)),
            ),
            Table(
                f"SORM for {self.event}",
                ["Formula", "Probability"],
                [[name.capitalize(), resolved(p)] for name, p in found.items()],
            ),
        ]

    def plot(self, ax: Axes | None = None) -> Axes:
        """The largest importance factors."""
        names, shares = zip(*sorted(self.importance.items(), key=lambda item: item[1])[-12:], strict=True)
        ax = figures.axes(ax, f"Importance α² for {self.event}")
        labels = [figures.literal(name, figures.NAME_WIDTH) for name in names]
        ax.barh(range(len(names)), shares, 0.6, color=figures.BLUE, tick_label=labels)
        ax.grid(False, axis="y")
        return ax


class FormAnswer(Answer):
    def __init__(self, estimate: FirstOrderEstimate) -> None:
        super().__init__(estimate)
        self.design_points = [DesignPoint(nearest, estimate.response) for nearest in estimate.nearest]

    def working(self) -> Document:
        parts: list[Block | str] = []
        for point in self.design_points:
            parts += [Heading(point.event, 3), point.iteration_table(), *point.explain()]
            if point.converged:
                height = min(1.0 + 0.25 * len(point.importance), 4.0)
                parts += [point.table(), Picture(point.plot, f"Importance factors for {point.event}", (6.4, height))]
        return Document(*parts or [f"{self._response.name} has no limit, so this method has nothing to say of it."])

    def plot(self, ax: Axes | None = None, kind: str = "density") -> Axes:
        """The importance factors of the first limit."""
        return self.design_points[0].plot(ax) if self.design_points else super().plot(ax, kind)


present = partial(Result, FormAnswer)
