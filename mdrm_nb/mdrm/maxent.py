"""The density of greatest entropy with given fractional moments (Inverardi and Tagliani, 2003)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdrm_nb import wording
from mdrm_nb.arrays import Array, frozen
from mdrm_nb.mdrm.curve import Curve
from mdrm_nb.mdrm.cuts import Cuts
from mdrm_nb.mdrm.fractional import LogResponse
from mdrm_nb.mdrm.maxent_density import StandardDensity
from mdrm_nb.mdrm.maxent_search import LATTICE, ExponentSearch, Fit

# The grid is too coarse if a fit's entropy is more than this below its cross-entropy on the smooth cuts.
_COARSE_GRID = 0.02


class MaxEntFits:
    """The best density for each number of moments.

    `fine` holds ln(h_i / h_0) between the Gauss points, and weights. It detects a fit with spikes at the points.
    """

    def __init__(self, cuts: Cuts, fine: tuple[Array, Array]) -> None:
        self.log = log = LogResponse(cuts)
        exponents = LATTICE * log.exponent_step
        logs = log.log_moments(exponents), log.log_moments_by(exponents, *fine)
        means = (np.expm1(one) / (exponents * log.sigma) for one in logs)
        self.search = ExponentSearch(log.sigma, log.exponent_step, *means)

    def best(self, m: int) -> MaxEntDensity | None:
        """None where no density both fits and decays in its tails."""
        fit = self.search.fit(m)
        return None if fit is None else MaxEntDensity(self.log, self.search, fit)


@dataclass(frozen=True, eq=False)
class MaxEntDensity(Curve):
    """f(y) = exp(-λ_0 - Σ λ_i (y/scale)^α_i) (Balomenos, equation 3.22). `scale` is 1 unless y^α would overflow.

    The terms of that sum cancel, so the density is worked out in t, the standardised ln y, where they do not.
    """

    log: LogResponse
    search: ExponentSearch
    fit: Fit

    @property
    def m(self) -> int:
        return len(self.fit.orders)

    @property
    def entropy(self) -> float:
        """H = λ_0 + Σ λ_i E[Y^α_i] (equation 3.29). Those terms cancel, so it is taken from the entropy of t."""
        return self.fit.entropy + self.log.log_scale + math.log(self.log.sigma)

    @property
    def exponents(self) -> Array:
        return frozen([float(f"{value:.6g}") for value in LATTICE[self.fit.orders] * self.log.exponent_step])

    @cached_property
    def scale(self) -> float:
        if np.abs(self.exponents).max() * abs(self.log.log_scale) < 200:
            return 1.0
        centre = self.log.cuts.h0 * math.exp(self.log.shift)
        return float(wording.number(centre, wording.digits_to_resolve(1, self.log.sigma, 3)))

    @property
    def log_ratio(self) -> float:
        """ln(y / scale) at t = 0."""
        return math.log(self.log.cuts.h0 / self.scale) + self.log.shift

    @property
    def multipliers(self) -> Array:
        """λ_0, which makes the area 1 (equation 3.23), and λ_1 to λ_m."""
        coefficients = self.fit.multipliers / (self.exponents * self.log.sigma)
        first = self._standard.log_total + self.log.log_scale + math.log(self.log.sigma) - coefficients.sum()
        return frozen([first, *coefficients * np.exp(-self.exponents * self.log_ratio) + 0.0])

    @property
    def fractional_moments(self) -> Array:
        """E[(Y/scale)^α_i] by the product form."""
        return frozen(np.exp(self.log.log_moments(self.exponents) + self.exponents * self.log_ratio))

    @property
    def warnings(self) -> list[str]:
        if self.search.on_smooth_cuts(self.fit) - self.fit.entropy < _COARSE_GRID:
            return []
        cuts = self.log.cuts
        if not cuts.design.inputs.scenarios.continuous:
            return [f"Every input is discrete, so {cuts.response.name} has no density. Do not use its MaxEnt density."]
        at_medians = cuts.design.scheme == "median"
        correction = "Use more points." if at_medians else 'Use more points, or scheme = "median".'
        return [
            f"The Gauss points are too few to describe the shape of {cuts.response.name}, so its MaxEnt "
            f"density is too narrow or uneven. {correction}"
        ]

    @cached_property
    def _standard(self) -> StandardDensity:
        return StandardDensity(self.log.sigma, self.search.rates[self.fit.orders], self.fit.multipliers)

    def _standardised(self, y: Array) -> Array:
        with np.errstate(all="ignore"):
            return (np.log(np.maximum(y, 0) / self.log.cuts.h0) - self.log.shift) / self.log.sigma

    def density(self, y: Array) -> Array:
        inside = (y > 0) & np.isfinite(y)
        safe = np.where(inside, y, self.log.cuts.h0)
        density = np.exp(self._standard.log_pdf(self._standardised(safe)) - np.log(safe) - math.log(self.log.sigma))
        return np.where(inside, density, np.where(np.isnan(y), np.nan, 0.0))

    def tail(self, y: Array, sign: int) -> Array:
        return np.asarray(self._standard.tail(self._standardised(y), sign))

    def quantile(self, scores: Array) -> Array:
        with np.errstate(over="ignore"):
            t = self._standard.quantile(scores)
            return np.asarray(self.log.cuts.h0 * np.exp(self.log.shift + self.log.sigma * t))
