"""The result of FORM or SORM."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy import special

from mdrm_nb.arrays import Array
from mdrm_nb.display import latex
from mdrm_nb.display.blocks import Block, Document, Equation, Heading
from mdrm_nb.display.figures import Axes
from mdrm_nb.display.table import Cell, Table, significant
from mdrm_nb.methods import design_point
from mdrm_nb.methods.first_order import TOO_CURVED, FirstOrderEstimate, NearestPoint
from mdrm_nb.reliability.verdict import mills_slope
from mdrm_nb.runs.response import Response
from mdrm_nb.steps.answer import Answer
from mdrm_nb.steps.design_point import DesignPoint
from mdrm_nb.steps.probability import resolved
from mdrm_nb.steps.result import Result


class FormDesignPoint(DesignPoint):
    """The design point of one limit by FORM or SORM: the point of failure nearest to the origin.

    Attributes
    ----------
    event : str
        The failure event, such as "Y < 0".
    converged : bool
        If False, `beta`, `point` and `importance` raise an `AnalysisError` that gives the reason.
    curvatures : ndarray or None
        For SORM, the principal curvatures of the limit state surface at the design point.

    Notes
    -----
    The search is local, so a nearer point of failure may exist in another direction.

    References
    ----------
    Hasofer and Lind (1974); Rackwitz and Fiessler (1978); for SORM, Hohenbichler and Rackwitz (1988).

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    >>> found = study.analyze("form")["Y"].design_points[0]
    >>> round(found.beta, 3), round(found.point["R"], 3), round(found.importance["R"], 3)  # 25 - 3 × 0.8 × 4
    (3.0, 15.4, 0.64)
    >>> table, search, working = found.table(), found.iteration_table(), found.explain()
    """

    def __init__(self, nearest: NearestPoint, response: Response) -> None:
        super().__init__(nearest.values(), response.event(nearest.limit), nearest.descent.fault)
        self._descent = nearest.descent
        self.curvatures = nearest.curvatures

    @property
    def beta(self) -> float:
        """The FORM reliability index: the distance to the tangent plane. It is negative if the origin fails."""
        return self._descent.iterates[-1].beta if self.converged else super().beta

    def table(self) -> Table:
        """The design values and importance factors, or the iterations if the search did not converge."""
        return super().table() if self.converged else self.iteration_table()

    def iteration_table(self) -> Table:
        """The distance, limit state function, gradient and reliability index at each iteration of the search."""
        rows: list[list[Cell]] = []
        for k, one in enumerate(self._descent.iterates):
            distance = float(np.linalg.norm(one.u))
            slope = float(np.linalg.norm(one.gradient))
            rows.append([k, distance, significant(one.margin, 4), significant(slope, 5), one.beta])
        columns = ["Iteration", "Distance |u|", "Limit state function g", "Gradient |∇g|", "Index β"]
        return Table(f"Search for the design point of {self.event}", columns, rows, note=self._descent.fault)

    def explain(self) -> Document:
        """The calculation of the FORM reliability index and probability, and for SORM the correction for curvature."""
        if not self.converged:
            return Document(f"{self._descent.fault} There is no result for {self.event}.")
        last = self._descent.iterates[-1]
        first = latex.probability(special.ndtr(-self.beta), 4)
        terms = [
            rf"{latex.factor(round(a, 5))} \times {latex.factor(round(u, 5))}"
            for a, u in zip(last.alpha, last.u, strict=True)
        ]
        parts: list[Block | str] = [
            "In standard normal space, the design point u is the point of the limit state surface that is nearest to "
            "the origin. FORM replaces the surface by its tangent plane at this point, which has the unit normal α:",
            Equation(r"\beta", r"\sum_i \alpha_i u_i", latex.series(terms), f"{self.beta:.4f}"),
            Equation("P_1", r"\Phi(-\beta)", rf"\Phi({-self.beta:.4f})", first),
        ]
        second_order = [] if self.curvatures is None else self._second_order(self.curvatures)
        return Document(*parts, *second_order, *self._factor_working())

    def _second_order(self, curvatures: Array) -> list[Block | str]:
        found = design_point.second_order(self.beta, curvatures)
        if found["hohenbichler"] is None:
            return [TOO_CURVED]
        side = 1 if self.beta >= 0 else -1
        slope = mills_slope(abs(self.beta))
        factors = [rf"(1 + {slope:.4f} \times {latex.factor(round(side * k, 9), 4)})^{{-1/2}}" for k in curvatures]
        tail = found["hohenbichler"] if side > 0 else 1 - found["hohenbichler"]
        rows = [[name.capitalize(), resolved(p)] for name, p in found.items()]
        return [
            "SORM corrects the smaller of the probabilities of failure and survival for the principal curvatures k of "
            "the surface, with ψ = φ(β)/Φ(−|β|):",
            Equation(
                "P_2" if side > 0 else "1 - P_2",
                r"\Phi(-|\beta|) \prod_i (1 + \psi k_i)^{-1/2}",
                latex.series([latex.num(special.ndtr(-abs(self.beta)), 4), *factors], r"\times"),
                latex.probability(tail, 4),
            ),
            Table(f"SORM for {self.event}", ["Formula", "Probability"], rows),
        ]


class FormAnswer(Answer):
    """One response by FORM or SORM, which give probabilities but no moments or distribution.

    Attributes
    ----------
    design_points : list of FormDesignPoint
        One for each limit.
    failure : sequence of Probability
        One for each limit. Their verdict is never better than `unchecked`.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    >>> round(study.analyze("sorm")["Y"].failure[0].probability, 5)  # Φ(-3)
    0.00135
    """

    design_points: Sequence[FormDesignPoint]

    def __init__(self, estimate: FirstOrderEstimate) -> None:
        super().__init__(estimate)
        self.design_points = [FormDesignPoint(nearest, estimate.response) for nearest in estimate.nearest]

    def working(self) -> Document:
        parts: list[Block | str] = []
        for point in self.design_points:
            parts += [Heading(point.event, 3), point.iteration_table(), *point.explain()]
            if point.converged:
                parts += [point.table(), point.picture()]
        return Document(*parts or [f"{self._response.name} has no limit, so this method gives no result for it."])

    def plot(self, ax: Axes | None = None, kind: str = "density") -> Axes:
        """Draw the importance factors of the first limit.

        Parameters
        ----------
        ax
            Matplotlib axes to draw on, or None for a new figure.
        kind
            Has no effect, since there is no distribution to draw.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
        >>> ax = study.analyze("form")["Y"].plot()
        """
        return self.design_points[0].plot(ax) if self.design_points else super().plot(ax, kind)


present = partial(Result, FormAnswer)
