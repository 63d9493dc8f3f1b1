"""The temperatures of a beam with fire below and on both sides. Lengths are in mm."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.interpolate import RectBivariateSpline
from skfem import MeshQuad

from mdrm_nb.arrays import Array
from mdrm_nb.examples.models.fire.conduction import Surface, conduct
from mdrm_nb.examples.models.fire.materials import ROOM, conductivity, heat_capacity
from mdrm_nb.examples.models.fire.temperatures import LONGEST_FIRE, standard_fire
from mdrm_nb.runs.solver import RunFailed


@lru_cache(maxsize=64)
def beam_field(width: float, depth: float, minutes: float, spacing: float = 5.0) -> Callable[..., Array]:
    """The temperature by height above the soffit and distance from the nearer side. Room air cools the top."""
    if not (40 <= width <= 2000 and 40 <= depth <= 2000):
        raise RunFailed(f"the beam is {width:g} by {depth:g} mm, and the mesh suits 40 to 2000. Use mm")
    if not 0 <= minutes <= LONGEST_FIRE:
        raise RunFailed(f"the fire lasts {minutes:g} minutes, and the material laws hold from 0 to {LONGEST_FIRE}")
    heights, insets = (np.linspace(0, size, math.ceil(size / spacing) + 1) for size in (depth, width / 2))
    mesh = MeshQuad.init_tensor(insets / 1000, heights / 1000)
    fire = Surface(lambda x: np.isclose(x.min(axis=0), 0), standard_fire, convection=25, emissivity=0.7)
    top = Surface(lambda x: np.isclose(x[1], depth / 1000), lambda seconds: ROOM, convection=9)
    nodal = conduct(mesh, [fire, top], conductivity, heat_capacity, 60 * minutes)
    return RectBivariateSpline(heights, insets, nodal[np.lexsort(mesh.p)].reshape(len(heights), -1)).ev
