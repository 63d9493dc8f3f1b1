"""Kriging of the residuals of a trend. The covariance is a sum of kernels, weighted by maximum likelihood."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import linalg, optimize
from scipy.spatial.distance import cdist

from mdrm_nb import tuning
from mdrm_nb.arrays import Array, Rows

_CHUNK_NUMBERS = 2**15
_MANY_COLUMNS = 12


@dataclass(frozen=True, eq=False)
class Features:
    """The features that the kernels use: standard normal values, the change of each cut, and the value of the trend.

    `choices` has a column for each discrete input: the place of its value, or -1 for the value at the cut point.
    """

    u: Array
    changes: Array
    trend: Array
    choices: Rows = field(default_factory=lambda: np.empty((0, 0), dtype=np.intp))


@dataclass(frozen=True, eq=False)
class Field:
    """A Matérn field over `place(features)`, in which its length is 1."""

    place: Callable[[Features], Array]

    def between(self, a: Features, b: Features) -> Array:
        # `b` is usually the smaller set, and the distances are computed faster in long rows.
        x = self.place(a)
        y = self.place(b)
        return matern(y, x).T if x.shape[1] < _MANY_COLUMNS else matern(x, y)

    def own(self, a: Features) -> Array:
        return np.ones(len(a.u))


@dataclass(frozen=True, eq=False)
class Pairs:
    """Products of two different columns of `place(features)`.

    These interactions are absent from a one-at-a-time grid.
    """

    place: Callable[[Features], Array]

    def between(self, a: Features, b: Features) -> Array:
        x = self.place(a)
        y = self.place(b)
        products: Array = x @ y.T
        products *= products
        products -= x**2 @ (y**2).T
        products *= 1 / 32
        return products

    def own(self, a: Features) -> Array:
        squares = self.place(a) ** 2
        return np.asarray((squares.sum(axis=1) ** 2 - np.sum(squares**2, axis=1)) / 32)


@dataclass(frozen=True, eq=False)
class Linear:
    """A linear function of the columns of `place(features)`."""

    place: Callable[[Features], Array]

    def between(self, a: Features, b: Features) -> Array:
        return np.asarray(self.place(a) @ self.place(b).T)

    def own(self, a: Features) -> Array:
        return np.asarray(np.sum(self.place(a) ** 2, axis=1))


class Rescaling:
    """An offset of the trend, and a factor on it."""

    def between(self, a: Features, b: Features) -> Array:
        return 1 + np.outer(a.trend, b.trend) / 9

    def own(self, a: Features) -> Array:
        return 1 + a.trend**2 / 9


@dataclass(frozen=True, eq=False)
class ByValue:
    """An independent copy of the `inner` kernel for each value of each discrete input, so the values are not ordered.

    If `jointly`, there is a copy for each combination of the values.
    """

    inner: Field | Linear
    jointly: bool = False

    def between(self, a: Features, b: Features) -> Array:
        same = a.choices[:, None] == b.choices
        shared = same.all(axis=2) if self.jointly else (same & (b.choices >= 0)).sum(axis=2)
        return np.asarray(shared * self.inner.between(a, b))

    def own(self, a: Features) -> Array:
        return np.asarray((1 if self.jointly else (a.choices >= 0).sum(axis=1)) * self.inner.own(a))


Kernel = Field | Pairs | Linear | Rescaling | ByValue


def discrete_kernels(shares: Array, continuous: Sequence[int]) -> list[Kernel]:
    """How the value of a discrete input may change the effect of the others: of all together, or of each."""
    ranked = np.sqrt(np.maximum(shares, 0.1 / len(shares)))
    over_inputs = _field_over_inputs(ranked / tuning.RANKED_LENGTHS[0])
    return [
        ByValue(Linear(lambda a: a.changes[:, continuous].sum(axis=1, keepdims=True) / 3)),
        ByValue(Linear(lambda a: a.u * ranked / 3)),
        ByValue(over_inputs),
        *([ByValue(over_inputs, jointly=True)] if len(shares) - len(continuous) > 1 else []),
    ]


def usual_kernels(shares: Array, of_trend: Kernel | None = None) -> list[Kernel]:
    """`shares` are the cuts' spreads over the response's. Some fields weight the inputs by these, and some equally."""
    ranked = np.sqrt(np.maximum(shares, 0.1 / len(shares)))
    alike = min(1.0, np.sqrt(3 / len(shares)))
    return [
        Rescaling(),
        Pairs(lambda a: a.changes),
        Pairs(lambda a: a.u * alike),
        of_trend or Field(lambda a: a.trend[:, None] / tuning.TREND_LENGTH),
        *(_field_over_inputs(ranked / length) for length in tuning.RANKED_LENGTHS),
        *(_field_over_inputs(alike / length) for length in tuning.EQUAL_LENGTHS),
    ]


def _field_over_inputs(weights: Array | float) -> Field:
    return Field(lambda a: a.u * weights)


class Kriging:
    """`values` at `points` less the trend are kriged. The first `on_grid` points are the grid's.

    `cost` is minus the log likelihood of the later runs, given the grid. A trend that `interpolates` the grid's runs is
    perfect there, so only the later runs can show how far to trust it. With `axes`, a further field learns its own
    directions and lengths, starting from those. `residuals` are the later runs' leave-one-out residuals, and
    `standardised` are the same in standard deviations of the prediction.
    """

    def __init__(
        self, features: Callable[[Array], Features], kernels: Sequence[Kernel], points: Array, values: Array,
        on_grid: int, interpolates: bool, axes: Array | None = None, iterations: int = 20,
    ) -> None:  # fmt: skip
        self._features = features
        self._known = features(points)
        residuals = values - self._known.trend
        unit = np.eye(len(values))
        parts = np.array([unit, *(kernel.between(self._known, self._known) for kernel in kernels)])
        tested = len(values) > on_grid
        mean_square = np.mean(residuals[on_grid:] ** 2) if tested else tuning.UNTESTED_VARIANCE
        size = np.log(np.clip(mean_square, 1e-7, 100))
        start = np.clip([size - 5, *[size - 1] * len(kernels)], *tuning.LOG_VARIANCES)
        bounds: list[tuple[float | None, float | None]] = [tuning.LOG_VARIANCES] * len(start)
        if axes is not None:
            start = np.concatenate([start - 2, [size], axes.ravel()])
            bounds += [tuning.LOG_VARIANCES, *[(None, None)] * axes.size]
        points = self._known.u
        arguments = parts, points, residuals, on_grid if interpolates else 0, axes
        options = {"maxiter": iterations if axes is None else 50, "ftol": 1e-4}
        found = start
        if tested:
            found = optimize.minimize(_cost, start, arguments, "L-BFGS-B", True, bounds=bounds, options=options).x
        self.cost = _cost(found, parts, points, residuals, on_grid, axes)[0]
        if axes is not None:
            learnt = found[len(parts) + 1 :].reshape(axes.shape)
            kernels = [*kernels, Field(lambda a: a.u @ learnt)]
        self.noise, *variances = np.exp(found[: len(kernels) + 1]).tolist()
        # A kernel whose contribution is negligible is omitted, which makes predictions faster.
        least = min(1e-4 * max(variances), self.noise / 3)
        self._kinds = [
            (variance, kernel) for variance, kernel in zip(variances, kernels, strict=True) if variance >= least
        ]
        self._root = inverse_root(self._between(self._known, self._known) + self.noise * unit)
        self._weights = self._root.T @ (self._root @ residuals)
        precisions = np.sum(self._root**2, axis=0)
        self.residuals = (self._weights / precisions)[on_grid:]
        self.standardised = (self._weights / np.sqrt(precisions))[on_grid:]

    def _between(self, a: Features, b: Features) -> Array:
        total = np.zeros((len(a.u), len(b.u)))
        for variance, kernel in self._kinds:
            part = kernel.between(a, b)
            part *= variance
            total += part
        return total

    def _chunks(self, u: Array) -> Iterator[tuple[Features, Array]]:
        """Small pieces keep the matrices in the processor's cache."""
        size = max(_CHUNK_NUMBERS // len(self._weights), 100)
        for start in range(0, len(u), size):
            here = self._features(u[start : start + size])
            yield here, self._between(here, self._known)

    def mean(self, u: Array) -> Array:
        return np.concatenate([here.trend + cross @ self._weights for here, cross in self._chunks(u)])

    def predict(self, u: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation, with the model's own noise."""
        means = []
        variances = []
        for here, cross in self._chunks(u):
            explained = cross @ self._root.T
            means.append(here.trend + cross @ self._weights)
            prior = sum(variance * kernel.own(here) for variance, kernel in self._kinds)
            variances.append(prior - np.einsum("ij,ij->i", explained, explained))
        return np.concatenate(means), np.sqrt(np.maximum(np.concatenate(variances), 0) + self.noise)

    def covariance(self, u: Array) -> Array:
        """The posterior covariance at these points."""
        here = self._features(u)
        explained = self._between(here, self._known) @ self._root.T
        return self._between(here, here) - explained @ explained.T + self.noise * np.eye(len(u))


def matern(x: Array, y: Array) -> Array:
    """The Matérn 5/2 correlation (1 + r + r²/3) exp(-r), with a length of 1."""
    r = distances(x, y)
    # Most of the time of a prediction is spent here, so temporary arrays are avoided.
    correlations = r / 3
    correlations += 1
    correlations *= r
    correlations += 1
    correlations *= np.exp(np.negative(r, out=r), out=r)
    return correlations


def distances(x: Array, y: Array) -> Array:
    """The distances times √5, for the Matérn kernel. With many inputs, a matrix product is much faster."""
    if x.shape[1] < _MANY_COLUMNS:
        r: Array = cdist(x, y)
        r *= np.sqrt(5)
        return r
    return np.sqrt(5 * np.maximum(np.sum(x * x, axis=1)[:, None] + np.sum(y * y, axis=1) - 2 * x @ y.T, 0))


def inverse_root(matrix: Array) -> Array:
    factor = np.linalg.cholesky(matrix + np.diag(1e-10 * np.diag(matrix)))
    return np.asarray(linalg.lapack.dtrtri(factor, lower=True)[0])


def _cost(
    trial: Array, parts: Array, points: Array, residuals: Array, given: int, axes: Array | None
) -> tuple[float, Array]:
    """Minus the log likelihood of all but the first `given` residuals, and its slopes.

    `trial` holds the log variance of each of `parts` and then, with `axes`, that of the learnt field and its own axes.
    """
    variances = np.exp(trial[: len(parts)])
    flat_parts = parts.reshape(len(parts), -1)
    matrix = (variances @ flat_parts).reshape(parts.shape[1:])
    if axes is not None:
        learnt = trial[len(parts) + 1 :].reshape(axes.shape)
        height = np.exp(trial[len(parts)])
        places = points @ learnt
        r = distances(places, places)
        decay = height * np.exp(-r)
        learnt_field = (1 + r * (1 + r / 3)) * decay
        matrix = matrix + learnt_field
    # The first rows of the Cholesky factor belong to the given residuals, so the other rows are conditional on them.
    root = inverse_root(matrix)
    rest = root[given:]
    errors = root @ residuals
    weights = root.T @ errors
    given_weights = root[:given].T @ errors[:given]
    pull = (rest.T @ rest - np.outer(weights, weights) + np.outer(given_weights, given_weights)) / 2
    cost = float(errors[given:] @ errors[given:] / 2 - np.log(np.diag(root)[given:]).sum())
    slopes = variances * (flat_parts @ pull.ravel())
    if axes is None:
        return cost, slopes
    springs = pull * (1 + r) * decay * (-10 / 3)
    by_axes = (
        points.T @ (springs.sum(axis=1)[:, None] * places - springs @ places) + 2 * tuning.DIRECTION_PENALTY * learnt
    )
    return cost + tuning.DIRECTION_PENALTY * float(np.sum(learnt**2)), np.concatenate(
        [slopes, [np.sum(learnt_field * pull)], by_axes.ravel()]
    )
