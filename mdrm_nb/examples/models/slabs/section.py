"""A reinforced slab's thickness as layers in plane stress, in N and mm.

A section's six strains are the mid-plane's (εx, εy, γxy) and the curvatures (κx, κy, 2 κxy). Its six stresses are the
forces and moments for each mm of width. Depths count from the top, and sagging is positive.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.examples.models.slabs.materials import Concrete, State, Steel

# Principal strains nearer than this count as equal, and then any direction is a principal one.
_SAME_STRAIN = 1e-12


@dataclass(frozen=True)
class Mat:
    """Bonded bars along x and y alike, with `area` in mm² for each mm of width. They displace no concrete."""

    steel: Steel
    area: float
    depth: float


@dataclass(frozen=True)
class LayeredSection:
    thickness: float
    concrete: Concrete
    mats: Sequence[Mat]
    layers: int

    @cached_property
    def _gauss_rule(self) -> tuple[Array, Array]:
        points, weights = np.polynomial.legendre.leggauss(self.layers)
        return points * self.thickness / 2, weights * self.thickness / 2

    def __call__(self, strains: Array) -> State:
        """`strains` has a row for each place in the slab."""
        stretch, bend = strains[:, :3].T, strains[:, 3:].T
        levers, widths = self._gauss_rule
        layers = _rotating_cracks(self.concrete, stretch[..., None] + bend[..., None] * levers)
        total = _summed(layers, levers, widths)
        for mat in self.mats:
            lever = np.array([mat.depth - self.thickness / 2])
            bars = _summed(_bars(mat.steel, stretch[..., None] + bend[..., None] * lever), lever, np.array([mat.area]))
            total = State(*(ours + theirs for ours, theirs in zip(total, bars, strict=True)))
        return total


def _rotating_cracks(concrete: Concrete, strains: Array) -> State:
    """The concrete's law acts along each principal strain, with no Poisson effect."""
    x, y, shear = strains
    radius = np.sqrt((x - y) ** 2 + shear**2) / 2
    distinct = radius > _SAME_STRAIN
    diameter = 2 * np.maximum(radius, _SAME_STRAIN)
    cos, sin = np.where(distinct, (x - y) / diameter, 1), np.where(distinct, shear / diameter, 0)
    major, minor = concrete((x + y) / 2 + radius), concrete((x + y) / 2 - radius)
    along, across = np.array([1 + cos, 1 - cos, sin]) / 2, np.array([1 - cos, 1 + cos, -sin]) / 2
    turning = np.array([-sin, sin, cos])
    rigidity = np.where(distinct, (major.stress - minor.stress) / diameter, major.tangent) / 2
    parts = ((major.tangent, along), (minor.tangent, across), (rigidity, turning))
    tangent = sum(slope * direction * direction[:, None] for slope, direction in parts)
    return State(major.energy + minor.energy, major.stress * along + minor.stress * across, np.asarray(tangent))


def _bars(steel: Steel, strains: Array) -> State:
    bars = steel(strains * np.array([1, 1, 0])[:, None, None])
    return State(bars.energy.sum(axis=0), bars.stress, np.diag([1, 1, 0])[..., None, None] * bars.tangent)


def _summed(layers: State, levers: Array, widths: Array) -> State:
    """From stresses by component, place and layer to forces and moments by place."""
    arms = np.array([np.ones_like(levers), levers])
    stress = (layers.stress @ (arms * widths).T).transpose(1, 2, 0)
    tangent = layers.tangent.reshape(-1, len(levers)) @ (arms[:, None] * arms * widths).reshape(4, -1).T
    tangent = tangent.reshape(3, 3, -1, 2, 2).transpose(2, 3, 0, 4, 1)
    return State(layers.energy @ widths, stress.reshape(-1, 6), tangent.reshape(-1, 6, 6))
