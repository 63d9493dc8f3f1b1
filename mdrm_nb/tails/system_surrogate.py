"""A system's probability from the surrogates of its modes, each set to give that mode's own probability."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.runs.system import System
from mdrm_nb.tails.cloud import Cloud, Margin, failure_cloud
from mdrm_nb.tails.normals import Normals

_POWER = 16


@dataclass(frozen=True, eq=False)
class Sampled:
    """`margins` has each part's at the cloud's points, in reliability index and positive in failure."""

    cloud: Cloud
    margins: Mapping[str, Array]
    margin: Array

    def probability(self, shift: float = 0.0) -> float:
        return float(self.cloud.weights @ (self.margin + shift > 0))

    @property
    def shares(self) -> dict[str, float]:
        return shares_of(self.cloud, self.margin, self.margins)


def shares_of(cloud: Cloud, margin: Array, margins: Mapping[str, Array]) -> dict[str, float]:
    """The share of the system's failures in which each part fails."""
    weights = np.where(margin > 0, cloud.weights, 0)
    return {name: float(weights @ (own > 0) / weights.sum()) for name, own in margins.items()} if weights.any() else {}


def sampled(system: System, margins: Mapping[str, Margin], normals: Normals) -> Sampled | None:
    """`margins` are the responses', as functions of standard normal points. None if it is rarer than 1e-14."""

    def values(u: Array) -> dict[str, Array]:
        return {name: margins[name](u) for name in system.responses}

    cloud = failure_cloud(lambda u: system.margin(values(u)), normals, _POWER)
    if cloud is None:
        return None
    known = values(cloud.points)
    return Sampled(cloud, system.part_margins(known), system.margin(known))


def plane(direction: Array, index: float) -> Callable[[Array], Array]:
    """The margin of a mode that fails beyond a plane."""
    return lambda u: u @ direction - index
