"""The MaxEnt steps: one fit, and the fits for m = 1 to 4 side by side."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from mdrm_nb.arrays import Array, frozen
from mdrm_nb.display import latex, numbers
from mdrm_nb.display.blocks import Document, Equation
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Shown, Table, figures
from mdrm_nb.errors import AnalysisError
from mdrm_nb.mdrm.curve import CurveStep, plot_curves
from mdrm_nb.mdrm.fractional import LogResponse
from mdrm_nb.mdrm.maxent_density import StandardDensity
from mdrm_nb.mdrm.maxent_search import LATTICE, Fit
from mdrm_nb.runs.response import Response

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_MOMENTS = 6
_COLUMNS = ("Moments", "Entropy", "i", "Multiplier λᵢ", "Exponent αᵢ", "Moment E[Y^αᵢ]")
# The fit's entropy may fall this far short of its cross-entropy on the smooth cuts before the grid is too coarse.
_COARSE_GRID = 0.02


def fit_maxent(log: LogResponse, m: int) -> MaxEnt:
    fit = log.search.fit(m)
    if fit is None:
        raise AnalysisError(
            f"no density with {m} fractional moments both fits {log.cuts.response.name} and decays in its tails. "
            "Use more points, or the surrogate's distribution."
        )
    return MaxEnt(log, fit)


@dataclass(frozen=True, eq=False, repr=False)
class MaxEnt(CurveStep):
    """The density f(y) = exp(-λ_0 - Σ λ_i (y/scale)^α_i), in the response's own unit.

    `multipliers` holds λ_0 to λ_m and `exponents` α_1 to α_m. `scale` is 1 unless y^α would overflow.
    Many sets of parameters give nearly this density, so compare entropies and densities, not parameters.
    The fit cannot be better than the product form whose moments it matches.
    """

    _log: LogResponse
    _fit: Fit

    @property
    def m(self) -> int:
        return len(self._fit.orders)

    @property
    def entropy(self) -> float:
        return self._fit.entropy + self._log.log_scale + math.log(self._log.sigma)

    @property
    def exponents(self) -> Array:
        return frozen([float(f"{value:.6g}") for value in LATTICE[self._fit.orders] * self._log.exponent_step])

    @cached_property
    def scale(self) -> float:
        if np.abs(self.exponents).max() * abs(self._log.log_scale) < 200:
            return 1.0
        centre = self._log.cuts.h0 * math.exp(self._log.shift)
        return float(numbers.number(centre, numbers.digits_to_resolve(1, self._log.sigma, 3)))

    @property
    def _log_ratio(self) -> float:
        """ln(y / scale) at t = 0."""
        return math.log(self._log.cuts.h0 / self.scale) + self._log.shift

    @property
    def multipliers(self) -> Array:
        coefficients = self._fit.multipliers / (self.exponents * self._log.sigma)
        first = self._density.log_total + self._log.log_scale + math.log(self._log.sigma) - coefficients.sum()
        return frozen([first, *coefficients * np.exp(-self.exponents * self._log_ratio) + 0.0])

    @property
    def fractional_moments(self) -> Array:
        """E[(Y/scale)^α_i] by the product form."""
        return frozen(np.exp(self._log.log_moments(self.exponents) + self.exponents * self._log_ratio))

    @property
    def warnings(self) -> list[str]:
        if self._log.search.on_smooth_cuts(self._fit) - self._fit.entropy < _COARSE_GRID:
            return []
        mend = (
            "Use more points." if self._log.cuts.design.scheme == "median" else 'Use more points, or scheme = "median".'
        )
        return [
            f"The Gauss points are too few to describe the shape of {self._response.name}, so its MaxEnt density is "
            f"too narrow or uneven. {mend}"
        ]

    @property
    def _response(self) -> Response:  # type: ignore[override]
        return self._log.cuts.response

    @property
    def _label(self) -> str:  # type: ignore[override]
        return f"MaxEnt, m = {self.m}"

    @cached_property
    def _density(self) -> StandardDensity:
        return StandardDensity(self._log.sigma, self._log.search.rates[self._fit.orders], self._fit.multipliers)

    def _standardised(self, y: Array) -> Array:
        with np.errstate(all="ignore"):
            return (np.log(np.maximum(y, 0) / self._log.cuts.h0) - self._log.shift) / self._log.sigma

    def _pdf(self, y: Array) -> Array:
        inside = (y > 0) & np.isfinite(y)
        safe = np.where(inside, y, self._log.cuts.h0)
        density = np.exp(self._density.log_pdf(self._standardised(safe)) - np.log(safe) - math.log(self._log.sigma))
        return np.where(inside, density, np.where(np.isnan(y), np.nan, 0.0))

    def _tail(self, y: Array, sign: int) -> Array:
        return np.asarray(self._density.tail(self._standardised(y), sign))

    def _quantile(self, scores: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.asarray(
                self._log.cuts.h0 * np.exp(self._log.shift + self._log.sigma * self._density.quantile(scores))
            )

    @cached_property
    def _digits(self) -> int:
        """The terms cancel, so the multipliers need this many figures to rebuild the density to 0.01%."""
        t = np.array([[-5.0], [5.0]])
        powers = np.exp(self.exponents * (self._log_ratio + self._log.sigma * t))
        largest = (abs(self.multipliers[0]) + np.abs(self.multipliers[1:] * powers).sum(axis=1)).max()
        return int(np.clip(math.ceil(math.log10(5 * largest / 1e-4)), numbers.DIGITS, 17))

    def _rows(self) -> list[list[Cell]]:
        entropy = Shown(self.entropy, f"{self.entropy:.5f}")
        moments = [None, *(figures(moment, self._digits) for moment in self.fractional_moments)]
        exponents = [None, *map(figures, self.exponents)]
        return [
            [f"m = {self.m}", None if i else entropy, i, figures(multiplier, self._digits), exponents[i], moments[i]]
            for i, multiplier in enumerate(self.multipliers)
        ]

    def _note(self) -> str:
        unit = f" in {self._response.unit}" if self._response.unit else ""
        scaled = "" if self.scale == 1 else f" For m = {self.m}, read y / {numbers.exact(self.scale)} for y."
        return f"The density of y{unit} is exp(−λ₀ − Σ λᵢ y^αᵢ).{scaled}"

    def table(self) -> Table:
        title = f"MaxEnt parameters of {self._response.name}"
        return Table(title, _COLUMNS, self._rows(), grouped=True, note=_with_idle_note(self._note(), [self]))

    def explain(self) -> Document:
        cuts, digits = self._log.cuts, self._digits
        y = "y" if self.scale == 1 else rf"(y / {latex.factor(self.scale, 15)})"
        alpha, multipliers = float(self.exponents[-1]), self.multipliers
        terms = [
            rf"{latex.factor(multiplier, digits)} \times {y}^{{{latex.num(exponent)}}}"
            for multiplier, exponent in zip(multipliers[1:], self.exponents, strict=True)
        ]
        factors = np.sum(cuts.design.weights * np.exp(alpha * cuts.log_ratios), axis=1)
        products = [
            rf"{latex.factor(multiplier, digits)} \times {latex.factor(moment, digits)}"
            for multiplier, moment in zip(multipliers[1:], self.fractional_moments, strict=True)
        ]
        first = latex.num(multipliers[0], digits)
        return Document(
            "Any power of the response has a mean that follows from the grid. For the exponent "
            f"{numbers.number(alpha)}:",
            Equation(
                r"E[Y^{\alpha}]",
                r"h_0^{\alpha} \prod_{i=1}^{n} \sum_{j=1}^{L} w_j \left(\frac{h_{ij}}{h_0}\right)^{\alpha}",
                rf"{{{latex.factor(cuts.h0 / self.scale)}}}^{{{latex.num(alpha)}}} \times "
                + latex.series([latex.num(factor, 7) for factor in factors], r"\times"),
                latex.num(self.fractional_moments[-1]),
            ),
            "Of all densities with these fractional moments, the one that assumes least has this form:",
            Equation(
                r"-\ln f(y)", rf"\lambda_0 + \sum_{{i=1}}^{{m}} \lambda_i {y}^{{\alpha_i}}", " + ".join([first, *terms])
            ),
            "The multipliers and exponents are those that make its entropy least:",
            Equation(
                "H",
                r"\lambda_0 + \sum_{i=1}^{m} \lambda_i E[Y^{\alpha_i}]",
                " + ".join([first, *products]),
                f"{self.entropy:.5f}",
            ),
        )


@dataclass(frozen=True, eq=False, repr=False)
class MaxEntSeries(Step):
    """Fits with more and more moments. `series[3]` is the fit with m = 3."""

    fits: tuple[MaxEnt, ...]

    def __getitem__(self, m: int) -> MaxEnt:
        return {fit.m: fit for fit in self.fits}[m]

    def table(self) -> Table:
        sentences = dict.fromkeys(sentence for fit in self.fits for sentence in fit._note().split(" For m"))
        return Table(
            f"MaxEnt parameters of {self.fits[0]._response.name}",
            _COLUMNS,
            [row for fit in self.fits for row in fit._rows()],
            grouped=True,
            note=_with_idle_note(" For m".join(sentences), list(self.fits)),
        )

    def explain(self) -> Document:
        return Document(
            "Each further moment can only lower the entropy. Once it stops falling, the moments are enough.",
            *(
                Equation(
                    f"H_{{{before.m}}} - H_{{{after.m}}}",
                    f"{before.entropy:.5f} - ({after.entropy:.5f})",
                    latex.num(round(before.entropy - after.entropy, 8), 3),
                )
                for before, after in zip(self.fits, self.fits[1:], strict=False)
            ),
        )

    def plot(self, ax: Axes | None = None, kind: str = "density") -> Axes:
        return plot_curves({fit._label: fit for fit in reversed(self.fits)}, self.fits[0]._response, kind, ax)


def _with_idle_note(note: str, fits: list[MaxEnt]) -> str:
    if all(fit._fit.multipliers.all() for fit in fits):
        return note
    return note + " A multiplier of 0 means that this moment gave no better density that decays."
