"""The answer of a method that gives four moments, and the distribution that is derived from these moments."""

from typing import Any

import numpy as np

from mdrm_nb.display import latex
from mdrm_nb.display.blocks import Document, Equation
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Table, significant
from mdrm_nb.methods.from_moments import MomentEstimate
from mdrm_nb.methods.saddlepoint import SaddlepointCurve
from mdrm_nb.runs.response import Response
from mdrm_nb.steps.answer import Answer
from mdrm_nb.steps.curves import Distributed


class Saddlepoint(Step, Distributed):
    """The saddlepoint approximation from four cumulants, for cubature, additive and bivariate. Its tails are untested.

    References
    ----------
    Daniels (1954); Lugannani and Rice (1980).

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    >>> curve = study.analyze("additive")["Y"].distribution
    >>> round(float(curve.cdf(0)), 5)  # Φ(-3)
    0.00135
    >>> table, working = curve.table(), curve.explain()
    """

    _curve: SaddlepointCurve

    def __init__(self, curve: SaddlepointCurve, response: Response) -> None:
        super().__init__(curve, response, "Saddlepoint")
        self._moments = curve.moments
        self._series = curve.series

    def table(self) -> Table:
        """The four cumulants, in the response's unit and in standard units."""
        moments = self._moments
        standard = [0, 1, *(self._series.deriv(order)(0) for order in (3, 4))]
        with np.errstate(over="ignore"):
            cumulants = [moments.mean, *(standard[k - 1] * np.float64(moments.std) ** k for k in (2, 3, 4))]
        rows: list[list[Cell]] = [
            [k + 1, significant(cumulants[k]), significant(round(standard[k], 10))] for k in range(4)
        ]
        return Table(f"Cumulants of {self._response.name}", ["Order", "Cumulant", "In standard units"], rows)

    def explain(self) -> Document:
        """The probability below the first limit, or otherwise below the mean plus two standard deviations."""
        limits = self._response.limits
        y = limits[0].value if limits else self._moments.mean + 2 * self._moments.std
        third, fourth = (latex.factor(round(self._series.deriv(order)(0), 10), 5) for order in (3, 4))
        series = rf"t^2/2 + {third} \, t^3/6 + {fourth} \, t^4/24"
        opening = (
            "For the standardised response, with the cumulants κ₃ and κ₄, the cumulant generating function is "
            "truncated after four terms:",
            Equation("K(t)", r"t^2/2 + \kappa_3 t^3/6 + \kappa_4 t^4/24", series),
        )
        x = float(self._curve.standard(y))
        result = latex.probability(float(self.cdf(y)), 4)
        if (found := self._curve.saddlepoint(x)) is None:
            numbers = rf"1/2 + {third} / (6 \sqrt{{2 \pi}})"
            limit = Equation("F(y)", r"1/2 + \kappa_3 / (6 \sqrt{2 \pi})", numbers, result)
            return Document(*opening, "At the mean, the formula of Lugannani and Rice has this limit:", limit)
        t, value, curvature = found[:3]
        w, v = map(latex.factor, found[3:])
        exponent = rf"{latex.num(t)} \times {latex.factor(x)} - {latex.factor(float(value))}"
        return Document(
            *opening,
            f"The value {y:.6g} lies at x = {x:.5g}, and the saddlepoint that solves K′(t) = x is t = {t:.5g}. Then:",
            Equation("w", r"\pm \sqrt{2 (t x - K(t))}", rf"\pm \sqrt{{2 ({exponent})}}", w),
            Equation("v", r"t \sqrt{K''(t)}", rf"{latex.num(t)} \sqrt{{{latex.num(float(curvature))}}}", v),
            Equation("F(y)", r"\Phi(w) + \phi(w) (1/w - 1/v)", rf"\Phi({w}) + \phi({w}) (1/{w} - 1/{v})", result),
        )


class MomentAnswer(Answer):
    """The results of cubature, additive or bivariate for one response. The tails are derived from four moments.

    Attributes
    ----------
    raw_moments : tuple of float
        The first four moments about zero.
    distribution : Saddlepoint or None
        None where no distribution has these moments.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    >>> answer = study.analyze("bivariate")["Y"]
    >>> [round(moment, 3) for moment in answer.raw_moments[:2]]  # 15, and 15² + 5²
    [15.0, 250.0]
    >>> working = answer.explain()
    """

    def __init__(self, estimate: MomentEstimate, derivation: Document) -> None:
        super().__init__(estimate)
        self.raw_moments = estimate.raw_moments
        self._derivation = derivation
        curve = estimate.curve
        self.distribution = Saddlepoint(curve, estimate.response) if isinstance(curve, SaddlepointCurve) else None

    def _extras(self) -> dict[str, Any]:
        return {"raw_moments": self.raw_moments}

    def explain(self) -> Document:
        """The calculation of the moments, and of a probability by the saddlepoint approximation."""
        curve = self.distribution
        tail = [curve.table(), *curve.explain()] if isinstance(curve, Saddlepoint) else []
        return Document(*self._derivation, *tail)
