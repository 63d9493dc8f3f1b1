"""An event as its forecast sees it, over a cloud that covers wherever it might occur."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special
from scipy.spatial import KDTree

from mdrm_nb.arrays import Array, Mask
from mdrm_nb.tails.cloud import Cloud, failure_cloud
from mdrm_nb.tails.events import Event, Forecast
from mdrm_nb.tails.ledger import Ledger
from mdrm_nb.tails.normals import Normals

# In the forecast's standard deviations. The cloud covers the points that would fail if it were `_DOUBT` too safe.
# Past `_SURE` it is believed: a normal error's far tail would else swamp a small probability.
_DOUBT, _SURE = 1.5, 2.7
_NEIGHBOURS = 4


@dataclass(frozen=True, eq=False)
class Outlook:
    """It is of the rarer of the event and its opposite; `reversed` says that this is the opposite.

    `collapsing` is each point's chance of a run that does not finish, as the runs round it tell.
    """

    forecast: Forecast
    reversed: bool
    cloud: Cloud
    mean: Array
    deviation: Array
    collapsing: Array | float = 0.0

    @cached_property
    def chances(self) -> Array:
        """At each point, the chance that the margin is positive."""
        edge = special.ndtr(-_SURE)
        return self._with_collapses((special.ndtr(self.mean / self.deviation) - edge) / (1 - 2 * edge))

    def _with_collapses(self, chances: Array) -> Array:
        return np.clip(chances, 0, 1 - self.collapsing) if self.reversed else np.clip(chances, self.collapsing, 1)

    @property
    def probability(self) -> float:
        return min(float(self.cloud.weights @ (self._with_collapses(np.sign(self.mean)) > 0.5)), 1.0)

    @property
    def in_doubt(self) -> Array:
        """The probability that each point is expected to put on the wrong side."""
        return np.asarray(self.cloud.weights * np.minimum(self.chances, 1 - self.chances))

    @cached_property
    def scale(self) -> float:
        """The change of margin that changes the probability by a factor e."""
        weights = np.where(self.mean > 0, self.cloud.weights, 0)
        if not weights.sum() > 0:
            return float(np.median(self.deviation))
        return float(np.quantile(self.mean, 0.5, weights=weights, method="inverted_cdf")) / math.log(2)

    def as_asked(self, probability: float) -> float:
        return 1 - probability if self.reversed else probability


def outlook(event: Event, ledger: Ledger, normals: Normals, power: int) -> Outlook | None:
    """None where even a doubtful forecast does not reach the limit, from either side."""
    forecast = event.forecast(ledger)
    opposite = is_usual(forecast, normals)
    forecast = forecast.reversed() if opposite else forecast

    def doubtful(u: Array) -> Array:
        mean, deviation = forecast.predict(u)
        return mean + _DOUBT * deviation

    cloud = failure_cloud(doubtful, normals, power, ledger.u[forecast.true(ledger) > 0])
    if cloud is None:
        return None
    collapsing = _collapsing(cloud.points, ledger.u, event.unfinished(ledger))
    return Outlook(forecast, opposite, cloud, *forecast.predict(cloud.points), collapsing)


def _collapsing(points: Array, runs: Array, unfinished: Mask) -> Array | float:
    """Where the nearest run did not finish, the share of the nearest few that did not. The origin stands for the grid.

    Results give no sign of a collapse nearby, so a kriging alone draws too small an island round each.
    """
    if not unfinished.any():
        return 0.0
    runs, unfinished = np.vstack([runs, np.zeros(runs.shape[1])]), np.append(unfinished, False)
    votes = unfinished[KDTree(runs).query(points, min(_NEIGHBOURS, len(runs)))[1]]
    return np.where(votes[:, 0], votes.mean(axis=1), 0.0)


def is_usual(forecast: Forecast, normals: Normals) -> bool:
    """Whether the event is clearly likelier than not."""
    return bool(np.mean(forecast.predict(normals.even(9))[0] > 0) > 0.6)
