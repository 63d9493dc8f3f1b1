"""Hot rectangular sections as fibres, in N and mm. Plane sections stay plane, and shortening is positive.

A fibre's lever is its height above the middle, so a positive curvature shortens the top.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import roots_legendre

from mdrm_nb.arrays import Array
from mdrm_nb.examples.models.fire import materials
from mdrm_nb.examples.models.guards import scattered
from mdrm_nb.runs.solver import RunFailed

# A temperature, by height above the bottom and distance from the nearer side.
Field = Callable[..., Array]
# Only a thin hot shell of the beam is in compression, so it takes many strips across half the width.
_LAYERS, _STRIPS = 32, 24
_NUDGE = 1e-9


def ordinary_concrete_factor(temperature: Array) -> Array:
    """The strength left in siliceous concrete up to C50 (EN 1992-1-2, Table 3.1)."""
    left = [1, 0.95, 0.85, 0.75, 0.60, 0.45, 0.30, 0.15, 0.08, 0.04, 0.01, 0]
    return np.interp(temperature, np.arange(100, 1300, 100), left)


@dataclass(frozen=True)
class Bars:
    """A pair of bars with `area` between them. Their axes are `height` above the bottom and `inset` from the sides."""

    area: float
    height: float
    inset: float


class FibreSection:
    """Concrete and bars, each with the law and the expansion of its own temperature.

    `kc` and `ky` are the reduction factors, in standard deviations from their means. `strength_left` gives the
    concrete's mean factor by temperature, and `fineness` multiplies the number of fibres each way.
    """

    def __init__(
        self,
        field: Field,
        width: float,
        depth: float,
        bars: Sequence[Bars],
        *,
        fc: float,
        fy: float,
        kc: float,
        ky: float,
        strength_left: Callable[[Array], Array],
        fineness: int = 1,
    ) -> None:
        if fy > 1000:
            raise RunFailed(f"fy is {fy:g}, and the steel's law is for ordinary bars. Use MPa")
        scattered(float(materials.concrete_scatter(materials.HOTTEST)), kc)
        heights, areas, temperatures = _concrete_fibres(field, width, depth, fineness)
        at_bars = [float(field(pair.height, pair.inset)) for pair in bars]
        # Concrete fibres of negative area take out what the bars displace.
        areas = np.append(areas, [-pair.area for pair in bars])
        self._levers = np.append(heights, [pair.height for pair in bars]) - depth / 2
        self._temperatures = np.append(temperatures, at_bars)
        self._expansions = materials.concrete_expansion(self._temperatures)
        # The stress law carries the factor of class 1, which `strength_left` replaces.
        other_class = strength_left(self._temperatures) / materials.concrete_factor(self._temperatures)
        self._strengths = fc * areas * other_class * (1 + kc * materials.concrete_scatter(self._temperatures))
        self._bars = [
            (pair.area, temperature, fy * scattered(float(materials.steel_scatter(temperature)), ky))
            for pair, temperature in zip(bars, at_bars, strict=True)
        ]
        self.free_strain = -float(np.mean([materials.steel_expansion(temperature) for temperature in at_bars]))
        self.depth = depth

    def respond(self, deformations: Array) -> tuple[Array, Array]:
        """The axial force and the moment for each row of strain and curvature, and their 2 by 2 tangents."""
        arms = np.array([np.ones_like(self._levers), self._levers])
        strains = deformations @ arms
        forces = self._fibre_forces(strains)
        stiffnesses = (self._fibre_forces(strains + _NUDGE) - forces) / _NUDGE
        return forces @ arms.T, (stiffnesses[:, None] * arms) @ arms.T

    def _fibre_forces(self, strains: Array) -> Array:
        forces = self._strengths * materials.concrete_stress(strains + self._expansions, self._temperatures)
        for fibre, (area, temperature, fy) in enumerate(self._bars, start=-len(self._bars)):
            strain = strains[:, fibre] + materials.steel_expansion(temperature)
            forces[:, fibre] += area * materials.steel_stress(strain, temperature, fy)
        return forces


@lru_cache(maxsize=64)
def _concrete_fibres(field: Field, width: float, depth: float, fineness: int) -> tuple[Array, Array, Array]:
    """Heights, areas and temperatures at Gauss points, which crowd at the faces, where the temperature is steepest."""
    (up, thicknesses), (across, widths) = (roots_legendre(count * fineness) for count in (_LAYERS, _STRIPS))
    heights, insets = (grid.ravel() for grid in np.meshgrid(depth * (up + 1) / 2, width * (across + 1) / 4))
    return heights, np.outer(widths, thicknesses).ravel() * width * depth / 4, field(heights, insets)
