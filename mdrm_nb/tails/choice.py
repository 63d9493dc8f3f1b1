"""Where refinement runs the model: far out in new directions, and where a forecast is in doubt."""

import math

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.tails.events import Forecast
from mdrm_nb.tails.normals import Normals
from mdrm_nb.tails.outlook import Outlook

_CANDIDATES, _FARTHEST_SCORE = 250, 5.5


def far_points(index: float, count: int, normals: Normals) -> Array:
    """Random points far enough out that some would show a hidden way to fail with this reliability index.

    A point's reach in any one direction falls as there are more inputs, so the radius grows with them. Past a dozen it
    grows more slowly, lest no point be like those that fail.
    """
    index, size = float(np.clip(abs(index), 1.5, 5)), normals.size
    radius = max(index + 1, math.sqrt(min(size, 12) * (index / 1.6) ** 2 + max(size - 12, 0)))
    directions = normals.random(count)
    points = directions * (radius / np.linalg.norm(directions, axis=1, keepdims=True))
    return _tidy(points)


def _tidy(u: Array) -> Array:
    return np.asarray(np.round(np.clip(u, -_FARTHEST_SCORE, _FARTHEST_SCORE), 4))


def exploring_points(known: Array, index: float, count: int, normals: Normals) -> Array:
    """Far points in the directions farthest from the axes, from the runs `known` and from each other."""
    points = np.unique(far_points(index, _CANDIDATES, normals), axis=0)
    directions, taken = (u / np.maximum(np.linalg.norm(u, axis=1, keepdims=True), 1e-9) for u in (points, known))
    # The grid has been along the axes, though not so far.
    nearness = np.maximum(0.9 * np.abs(directions).max(axis=1), (directions @ taken.T).max(axis=1, initial=-1))
    chosen = []
    for _ in range(min(count, len(points))):
        chosen.append(pick := int(np.argmin(np.round(nearness, 9))))
        nearness = np.maximum(nearness, directions @ directions[pick])
        nearness[pick] = np.inf
    return points[chosen]


def hopeful_points(forecast: Forecast, count: int, persist: bool, normals: Normals) -> Array:
    """For a forecast that does not reach its limit: the likely points that come nearest to it, near and far.

    Unless it is to `persist`, there are none where all are far from the limit.
    """
    chosen, nearest = [], -np.inf
    for width in np.linspace(1.2, 2.5, count):
        u = _tidy(width * normals.random(2 * _CANDIDATES))
        mean, deviation = forecast.predict(u)
        chosen.append(u[np.argmax(mean + 2 * deviation)])
        nearest = max(nearest, (mean + 2 * deviation).max())
    # Margins are in about the response's standard deviations.
    return np.array(chosen) if persist or nearest > -0.5 else u[:0]


def telling_points(view: Outlook, count: int, normals: Normals) -> Array:
    """Of the points in doubt, those whose results would remove most of the doubt about the rest."""
    # A forecast that is sure of itself is tested on its failure surface.
    gaps = np.abs(view.mean) / (0.1 * view.scale)
    parts = view.in_doubt, view.cloud.weights * np.exp(gaps.min() - gaps)
    doubt, surface = (part / max(part.sum(), 1e-300) for part in parts)
    rows, repeats = np.unique(normals.resampled(doubt + 0.2 * surface, _CANDIDATES), return_counts=True)
    covariance = view.forecast.covariance(view.cloud.points[rows])
    worth, chosen = repeats / view.deviation[rows] ** 2, list[int]()
    for _ in range(min(count, len(rows))):
        variances = np.maximum(np.diag(covariance), 1e-12)
        gains = covariance**2 @ worth / variances
        gains[chosen] = -1
        chosen.append(pick := int(np.argmax(gains)))
        covariance = covariance - np.outer(covariance[pick], covariance[pick]) / variances[pick]
    return np.round(view.cloud.points[rows[chosen]], 4)
