"""Importance sampling of a cheap function: a weighted cloud of standard normal points that is dense where it fails."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.cluster.vq import kmeans2
from scipy.spatial.distance import cdist

from mdrm_nb.arrays import Array
from mdrm_nb.tails.normals import Normals
from mdrm_nb.tails.subset import levels

Margin = Callable[[Array], Array]
_MOST_CENTRES = 12
# The share of a cloud that is spread in all directions, in case the centres have missed a way to fail.
_WIDE_SHARE = 1 / 8
_SEARCH_SIZE, _PILOT_POWER = 1000, 12
# A cloud holds at most about this many numbers, whatever the number of inputs.
_MOST_NUMBERS = 2**22


@dataclass(frozen=True, eq=False)
class Cloud:
    """The probability of any region is the sum of `weights` over its `points`. The last `wide` are the spread ones."""

    points: Array
    weights: Array
    wide: int

    def error(self, shares: Array) -> float:
        """The standard error of `weights @ shares`, were the points random."""
        return float(np.std(self.weights * shares) * math.sqrt(len(shares)))


def cloud_about(centres: Array, normals: Normals, power: int, std: float = 1.0) -> Cloud:
    """2^power points from normals about the `centres`, and from one wide normal that reaches as far as they do."""
    u = normals.even(min(power, int(math.log2(_MOST_NUMBERS / normals.size))))
    wide = int(_WIDE_SHARE * len(u))
    which = np.arange(len(u) - wide) * len(centres) // (len(u) - wide)
    width = math.sqrt(1 + np.mean(np.sum(centres**2, axis=1)) / normals.size)
    u[:-wide] = centres[which] + std * u[:-wide]
    u[-wide:] *= width
    # Each term is a part's number of points times its density, over the inputs' own density.
    radii = np.einsum("ij,ij->i", u, u) / 2
    shifted = (u @ centres.T - np.sum(centres**2, axis=1) / 2 - radii[:, None]) / std**2 + radii[:, None]
    shifted += np.log(np.bincount(which)) - normals.size * math.log(std)
    spread = math.log(wide) - normals.size * math.log(width) + radii * (1 - width**-2)
    top = np.maximum(shifted.max(axis=1), spread)
    return Cloud(u, np.exp(-top) / (np.exp(shifted - top[:, None]).sum(axis=1) + np.exp(spread - top)), wide)


def centres_of(points: Array, independent: float, most: int = _MOST_CENTRES) -> Array:
    """Cluster centres of a sample worth `independent` points. Each needs a few for every input, or is noise."""
    count = int(np.clip(min(independent, len(points)) / (3 * points.shape[1]), 1, most))
    distinct = np.unique(points, axis=0)
    if count == 1:
        # A shift that is mostly noise is better left out: over many inputs such shifts make the weights wild.
        mean = points.mean(axis=0, keepdims=True)
        return np.asarray(mean * np.maximum(1 - 2 / (independent * mean**2 + 1e-300), 0))
    if len(distinct) <= count:
        return distinct
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One of the clusters is empty")
        return np.asarray(kmeans2(points, count, iter=6, minit="++", rng=0, check_finite=False)[0])


def _std_about(points: Array, centres: Array) -> float:
    """With many inputs it matters whether they fail when all are large or small. With few, 1 is safer than a fit."""
    size = points.shape[1]
    variance = np.mean(cdist(points, centres, "sqeuclidean").min(axis=1)) / size
    return float(np.sqrt(max(variance, 1 - 2 / math.sqrt(size + 20))))


def failure_cloud(margin: Margin, normals: Normals, power: int, hints: Array | None = None) -> Cloud | None:
    """A cloud about where `margin` is positive, or None if that is rarer than 1e-14. `hints` are points that fail."""
    found = next(
        (u[values > 0] for u, values in levels(margin, normals, _SEARCH_SIZE) if np.mean(values > 0) > 0.1), None
    )
    starts = [] if found is None else [centres_of(found, len(found) / 2 if normals.size < 30 else 30)]
    if hints is not None and len(hints):
        starts.append(centres_of(hints, 3 * hints.size if normals.size < 30 else len(hints)))
    if not starts:
        return None
    # The chains find the failure region but weigh its parts badly. A pilot cloud weighs them well.
    pilot = cloud_about(
        np.vstack(starts), normals, _PILOT_POWER, 1.0 if found is None else _std_about(found, starts[0])
    )
    weights = np.where(margin(pilot.points) > 0, pilot.weights, 0.0)
    if not weights.sum() > 1e-14:
        return None if found is None else cloud_about(starts[0], normals, power)
    independent = 1 / np.sum((weights / weights.sum()) ** 2)
    sample = pilot.points[normals.resampled(weights, _SEARCH_SIZE)]
    centres = centres_of(sample, independent)
    centres = centres if independent > normals.size else np.vstack([centres, *starts])
    return cloud_about(centres, normals, power, _std_about(sample, centres))


def index_of(probability: float) -> float:
    return -float(special.ndtri(np.clip(probability, 1e-300, 1 - 1e-16)))
