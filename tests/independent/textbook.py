"""M-DRM as Zhang and Pandey (2013) give it, and the maximum-entropy fit of Inverardi and Tagliani (2003)."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import integrate, special

from independent.laws import hermite_rule


def gauss_rule(law, points, scheme):
    if scheme == "mean" and law.dist.name == "weibull_min":
        exponentials, weights = special.roots_laguerre(points)
        return law.isf(np.exp(-exponentials)), weights
    return hermite_rule(law, points)


@dataclass
class Cuts:
    """The response at the cut point, and for each input its weights and the responses along it."""

    h0: float
    rows: dict

    def moment(self, order):
        return self.h0**order * np.prod([weights @ (row / self.h0) ** order for weights, row in self.rows.values()])

    @property
    def mean(self):
        return self.moment(1)

    @property
    def std(self):
        return np.sqrt(self.moment(2) - self.mean**2)

    @property
    def additive_mean(self):
        return self.h0 + sum(weights @ row - self.h0 for weights, row in self.rows.values())

    def _squared_covs(self):
        return {name: weights @ row**2 / (weights @ row) ** 2 - 1 for name, (weights, row) in self.rows.items()}

    @property
    def primary(self):
        return {name: own / (self.std / self.mean) ** 2 for name, own in self._squared_covs().items()}

    @property
    def total(self):
        whole = 1 - self.mean**2 / self.moment(2)
        return {name: own / (1 + own) / whole for name, own in self._squared_covs().items()}


def cuts(model, laws, points=5, scheme="mean"):
    centre = {name: law.mean() if scheme == "mean" else law.median() for name, law in laws.items()}
    rows = {}
    for name, law in laws.items():
        values, weights = gauss_rule(law, points, scheme)
        rows[name] = weights, np.array([model(**centre | {name: value}) for value in values])
    return Cuts(model(**centre), rows)


def printed_cuts(h0, **rows):
    """From a source's table of five-point Gauss-Hermite runs."""
    weights = special.roots_hermitenorm(5)[1]
    return Cuts(h0, {name: (weights / weights.sum(), np.array(row)) for name, row in rows.items()})


@dataclass
class Density:
    entropy: float
    values: np.ndarray
    below: np.ndarray

    def sf(self, value):
        return 1 - np.interp(value, self.values, self.below)

    def ppf(self, probability):
        return np.interp(probability, self.below, self.values)


def maxent(found, count=3):
    """Of all sets of `count` exponents on a lattice, the one whose fit has the least entropy."""
    spread = np.sqrt(np.log1p((found.std / found.mean) ** 2))
    logs = spread * np.linspace(-12, 9, 800)
    moments = {order: found.moment(order) / found.mean**order for order in np.arange(-8, 9) / 4 if order}
    # With a negative and a positive exponent, two signs tell whether the density dies out at 0 and at infinity.
    sets = [orders for orders in combinations(moments, count) if orders[0] < 0 < orders[-1]]
    fits = [_fit(logs, spread, {order: moments[order] for order in orders}) for orders in sets]
    entropy, masses = min(filter(None, fits), key=lambda fit: fit[0])
    below = integrate.cumulative_trapezoid(masses, initial=0)
    return Density(entropy + np.log(found.mean), found.mean * np.exp(logs), below)


def _fit(logs, spread, moments):
    """Newton's method on the dual. None unless it converges on a density that dies out at both ends."""
    powers = np.exp(np.outer(logs, list(moments))) - list(moments.values())
    log_widths = logs + np.log(logs[1] - logs[0])
    # Powers are nearly collinear, so they are made orthonormal under a lognormal, which is also the first guess.
    root_guess = np.exp(-((logs / spread) ** 2) / 4)[:, None]
    mixing = np.linalg.inv(np.linalg.qr(root_guess * powers, mode="r"))
    basis = powers @ mixing
    with_constant = root_guess * np.column_stack([basis, np.ones_like(logs)])
    multipliers = np.linalg.lstsq(with_constant, root_guess[:, 0] * ((logs / spread) ** 2 / 2 + logs), None)[0][:-1]

    def dual(multipliers):
        return np.logaddexp.reduce(log_widths - basis @ multipliers)

    for _ in range(40):
        entropy = dual(multipliers)
        masses = np.exp(log_widths - basis @ multipliers - entropy)
        miss = masses @ basis
        if abs(miss).max() < 1e-8:
            return (entropy, masses) if min((mixing @ multipliers)[[0, -1]]) > 0 else None
        if masses.max() > 0.5:  # A spike, which the grid cannot resolve.
            return None
        step = np.linalg.lstsq((basis - miss).T * masses @ (basis - miss), miss, None)[0]
        while dual(multipliers + step) > entropy + 1e-12:
            step /= 2
        multipliers += step
    return None
