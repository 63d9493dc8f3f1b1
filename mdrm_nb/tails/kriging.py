"""Kriging of what a trend misses, as a sum of kinds of miss. The runs decide how much there is of each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize
from scipy.spatial.distance import cdist

from mdrm_nb.arrays import Array
from mdrm_nb.threads import one_thread

_LOG_VARIANCES = (-18.0, 7.0)
_CHUNK = 4000
# The cost of moving a learnt field's axes, for each unit of inverse length, squared.
_STIFFNESS = 2.0


@dataclass(frozen=True, eq=False)
class Features:
    """Points as the kernels see them: standard normal scores, each cut's change, and the trend's value."""

    u: Array
    changes: Array
    trend: Array


@dataclass(frozen=True, eq=False)
class Field:
    """A Matérn field over `place(features)`, in which its length is 1."""

    place: Callable[[Features], Array]

    def between(self, a: Features, b: Features) -> Array:
        r = _distances(self.place(a), self.place(b))
        return np.asarray((1 + r * (1 + r / 3)) * np.exp(-r))

    def own(self, a: Features) -> Array:
        return np.ones(len(a.u))


@dataclass(frozen=True, eq=False)
class Pairs:
    """Products of any two different columns of `place(features)`: most of what a one-at-a-time grid cannot see."""

    place: Callable[[Features], Array]

    def between(self, a: Features, b: Features) -> Array:
        x, y = self.place(a), self.place(b)
        return np.asarray(((x @ y.T) ** 2 - x**2 @ (y**2).T) / 32)

    def own(self, a: Features) -> Array:
        squares = self.place(a) ** 2
        return np.asarray((squares.sum(axis=1) ** 2 - np.sum(squares**2, axis=1)) / 32)


class Rescaling:
    """An offset of the trend, and a factor on it."""

    def between(self, a: Features, b: Features) -> Array:
        return 1 + np.outer(a.trend, b.trend) / 9

    def own(self, a: Features) -> Array:
        return 1 + a.trend**2 / 9


Kernel = Field | Pairs | Rescaling


def usual_kernels(shares: Array) -> list[Kernel]:
    """`shares` are the cuts' spreads over the response's. Fields are over the inputs so ranked, and over all alike."""
    ranked, alike = np.sqrt(np.maximum(shares, 0.1 / len(shares))), min(1.0, np.sqrt(3 / len(shares)))
    return [
        Rescaling(),
        Pairs(lambda a: a.changes),
        Pairs(lambda a: a.u * alike),
        Field(lambda a: a.trend[:, None] / 4),
        Field(lambda a: a.u * (ranked / 2)),
        Field(lambda a: a.u * (ranked / 10)),
        Field(lambda a: a.u * (alike / 1.5)),
        Field(lambda a: a.u * (alike / 5)),
    ]


class Kriging:
    """`values` at `points` less the trend are kriged. The first `on_grid` points are the grid's.

    `cost` is minus the log likelihood of the later runs, given the grid. A trend that `interpolates` the grid's runs is
    perfect there, so only the later runs can show how far to trust it. With `axes`, a further field learns its own
    directions and lengths, starting from those. `surprises` are the later runs' errors in standard deviations, each
    predicted from all the others.
    """

    @one_thread()
    def __init__(
        self, features: Callable[[Array], Features], kernels: Sequence[Kernel], points: Array, values: Array,
        on_grid: int, interpolates: bool, axes: Array | None = None,
    ) -> None:  # fmt: skip
        self._features, self._known = features, features(points)
        residuals, unit = values - self._known.trend, np.eye(len(values))
        parts = np.array([unit, *(kernel.between(self._known, self._known) for kernel in kernels)])
        size = np.log(np.clip(np.mean(residuals[on_grid:] ** 2), 1e-7, 100))
        start = np.clip([size - 5, *[size - 1] * len(kernels)], *_LOG_VARIANCES)
        bounds: list[tuple[float | None, float | None]] = [_LOG_VARIANCES] * len(start)
        if axes is not None:
            start = np.concatenate([start - 2, [size], axes.ravel()])
            bounds += [_LOG_VARIANCES, *[(None, None)] * axes.size]
        points = self._known.u
        arguments = parts, points, residuals, on_grid if interpolates else 0, axes
        options = {"maxiter": 20 if axes is None else 50, "ftol": 1e-4}
        found = optimize.minimize(_cost, start, arguments, "L-BFGS-B", True, bounds=bounds, options=options).x
        self.cost = _cost(found, parts, points, residuals, on_grid, axes)[0]
        if axes is not None:
            learnt = found[len(parts) + 1 :].reshape(axes.shape)
            kernels = [*kernels, Field(lambda a: a.u @ learnt)]
        self.noise, *variances = np.exp(found[: len(kernels) + 1]).tolist()
        # A kind that adds next to nothing is left out, which makes predictions quicker.
        least = min(1e-4 * max(variances), self.noise / 3)
        self._kinds = [
            (variance, kernel) for variance, kernel in zip(variances, kernels, strict=True) if variance >= least
        ]
        self._root = _inverse_root(self._between(self._known, self._known) + self.noise * unit)
        self._weights = self._root.T @ (self._root @ residuals)
        precisions = np.sum(self._root**2, axis=0)
        self.surprises = (self._weights / np.sqrt(precisions))[on_grid:]

    def _between(self, a: Features, b: Features) -> Array:
        return np.asarray(sum(variance * kernel.between(a, b) for variance, kernel in self._kinds))

    @one_thread()
    def predict(self, u: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation, with the model's own noise."""
        means, variances = [], []
        for start in range(0, len(u), _CHUNK):
            here = self._features(u[start : start + _CHUNK])
            cross = self._between(here, self._known)
            explained = cross @ self._root.T
            means.append(here.trend + cross @ self._weights)
            prior = sum(variance * kernel.own(here) for variance, kernel in self._kinds)
            variances.append(prior - np.einsum("ij,ij->i", explained, explained))
        return np.concatenate(means), np.sqrt(np.maximum(np.concatenate(variances), 0) + self.noise)

    @one_thread()
    def covariance(self, u: Array) -> Array:
        """What is still unknown at these points."""
        here = self._features(u)
        explained = self._between(here, self._known) @ self._root.T
        return self._between(here, here) - explained @ explained.T + self.noise * np.eye(len(u))


def _distances(x: Array, y: Array) -> Array:
    """Times √5, as the Matérn kernel takes them. With many inputs a matrix product is much the quicker way."""
    if x.shape[1] < 12:
        return np.asarray(np.sqrt(5) * cdist(x, y))
    return np.sqrt(5 * np.maximum(np.sum(x * x, axis=1)[:, None] + np.sum(y * y, axis=1) - 2 * x @ y.T, 0))


def _inverse_root(matrix: Array) -> Array:
    factor = np.linalg.cholesky(matrix + np.diag(1e-10 * np.diag(matrix)))
    return np.asarray(linalg.lapack.dtrtri(factor, lower=True)[0])


def _cost(
    trial: Array, parts: Array, points: Array, residuals: Array, given: int, axes: Array | None
) -> tuple[float, Array]:
    """Minus the log likelihood of all but the first `given` residuals, and its slopes.

    `trial` holds the log variance of each of `parts` and then, with `axes`, that of the learnt field and its own axes.
    """
    variances = np.exp(trial[: len(parts)])
    matrix = np.tensordot(variances, parts, 1)
    if axes is not None:
        learnt, height = trial[len(parts) + 1 :].reshape(axes.shape), np.exp(trial[len(parts)])
        places = points @ learnt
        r = _distances(places, places)
        decay = height * np.exp(-r)
        field = (1 + r * (1 + r / 3)) * decay
        matrix = matrix + field
    # The first rows of the root are those of the given residuals alone, so the rest are the others' given them.
    root = _inverse_root(matrix)
    rest, errors = root[given:], root @ residuals
    weights, given_weights = root.T @ errors, root[:given].T @ errors[:given]
    pull = (rest.T @ rest - np.outer(weights, weights) + np.outer(given_weights, given_weights)) / 2
    cost = float(errors[given:] @ errors[given:] / 2 - np.log(np.diag(root)[given:]).sum())
    slopes = variances * np.tensordot(parts, pull, 2)
    if axes is None:
        return cost, slopes
    springs = pull * (1 + r) * decay * (-10 / 3)
    by_axes = points.T @ (springs.sum(axis=1)[:, None] * places - springs @ places) + 2 * _STIFFNESS * learnt
    return cost + _STIFFNESS * float(np.sum(learnt**2)), np.concatenate(
        [slopes, [np.sum(field * pull)], by_axes.ravel()]
    )
