"""A thin square plate on a square of simple supports, pushed through a rigid square column, in N and mm.

The supports hold the plate both up and down, and let it slide. The deflection has Bogner-Fox-Schmit elements and the
mid-plane's stretch has quadratic ones. By symmetry, only the eighth with 0 <= y <= x is solved.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from skfem import Basis, ElementQuad2, ElementQuadBFS, MeshQuad

from mdrm_nb.arrays import Array
from mdrm_nb.examples.models.slabs.materials import State

Section = Callable[[Array], State]
Indices = NDArray[np.intp]
# The freedoms of the deflection, in scikit-fem's order, and then of the stretch.
_W, _W_X, _W_Y, _W_XY, _U, _V = range(6)
_MIRRORED = np.array([_W, _W_Y, _W_X, _W_XY, _V, _U])


class Balance(NamedTuple):
    """`stiffness` holds the diagonal and the bands below it, as SciPy's banded solvers take them."""

    energy: float
    unbalanced: Array
    load: float
    stiffness: Array


class Plate:
    """`ticks` are the mesh lines from the centre outward, with one at the column's face and one at the support.

    A shape is the values of the free unknowns and, last, the column's deflection.
    """

    def __init__(self, ticks: Array, face: float, support: float) -> None:
        # The element inverts a matrix of powers of the coordinates, so they must be near 1.
        self._unit = ticks[-1]
        mesh = MeshQuad.init_tensor(ticks / self._unit, ticks / self._unit)
        lines = np.union1d(ticks, (ticks[:-1] + ticks[1:]) / 2)

        def snapped(places: Array) -> Array:
            """In mm and free of rounding error, so that places can be tested for equality."""
            return np.asarray(lines[np.abs(self._unit * places[..., None] - lines).argmin(axis=-1)])

        centres = snapped(mesh.p[:, mesh.t].mean(axis=1))
        kept = np.flatnonzero((centres[0] >= centres[1]) & (centres[0] > face))
        bending, stretching = (
            Basis(mesh, kind(), intorder=4, elements=kept) for kind in (ElementQuadBFS, ElementQuad2)
        )
        self.corners = self._unit * mesh.p[:, mesh.t[:, kept]].T
        self._areas = self._unit**2 * bending.dx * np.where(centres[0] == centres[1], 4, 8)[kept, None]
        self._strains = _strain_matrices(bending, stretching, self._unit)

        kinds, places, by_element = _freedoms(bending, stretching)
        places = snapped(places)
        numbers = _numbered(kinds, places, by_element, face, support)
        self.size = numbers.max() + 1
        # Held freedoms have the number -1. Their strains are struck out, so they can stand in for any other.
        self._strains *= (numbers[by_element] >= 0)[:, None]
        self._numbers = numbers[by_element] % self.size
        self._slope = numbers[(kinds == _W_X) & (places[0] == support) & (places[1] == 0)].item()
        rows, columns = np.broadcast_arrays(self._numbers[:, :, None], self._numbers[:, None])
        self._banded = (columns <= rows) & (rows < self.size - 1)
        self._slots = ((rows - columns) * (self.size - 1) + columns)[self._banded]
        self._bands = (rows - columns)[self._banded].max() + 1

    def strains(self, shape: Array) -> Array:
        """The section's six strains, by element and Gauss point."""
        return np.asarray(self._strains @ shape[self._numbers][..., None]).reshape(*self._areas.shape, 6)

    def rotation(self, shape: Array) -> float:
        """The slope over the middle of a support."""
        return float(-shape[self._slope] / self._unit)

    def balance(self, section: Section, shape: Array) -> Balance:
        state = section(self.strains(shape).reshape(-1, 6))
        areas, count = self._areas.ravel(), len(self._areas)
        forces = (state.stress * areas[:, None]).reshape(count, 1, -1) @ self._strains
        forces = np.bincount(self._numbers.ravel(), forces.ravel(), self.size).astype(float)
        stresses = (state.tangent * areas[:, None, None]) @ self._strains.reshape(len(areas), 6, -1)
        blocks = self._strains.transpose(0, 2, 1) @ stresses.reshape(self._strains.shape)
        stiffness = np.bincount(self._slots, blocks[self._banded], self._bands * (self.size - 1)).astype(float)
        return Balance(float(state.energy @ areas), forces[:-1], float(forces[-1]), stiffness.reshape(self._bands, -1))


def _strain_matrices(bending: Basis, stretching: Basis, unit: float) -> Array:
    """By element, from its freedoms to the six strains at each Gauss point in turn."""
    zero = np.zeros_like(bending.dx)
    curvatures = [-field.hess / unit**2 for (field,) in bending.basis]
    slopes = [field.grad / unit for (field,) in stretching.basis]
    columns = [[zero, zero, zero, bend[0, 0], bend[1, 1], 2 * bend[0, 1]] for bend in curvatures]
    columns += [[slope[0], zero, slope[1], zero, zero, zero] for slope in slopes]
    columns += [[zero, slope[1], slope[0], zero, zero, zero] for slope in slopes]
    return np.ascontiguousarray(np.transpose(columns, (2, 3, 1, 0))).reshape(len(zero), -1, len(columns))


def _freedoms(bending: Basis, stretching: Basis) -> tuple[Indices, Array, Indices]:
    """The kind and place of each freedom of the quarter, and those that each element has."""
    kinds = np.concatenate([np.arange(bending.N) % 4, np.repeat([_U, _V], stretching.N)])
    places = np.hstack([bending.doflocs, stretching.doflocs, stretching.doflocs])
    u = bending.N + stretching.element_dofs
    return kinds, places, np.vstack([bending.element_dofs, u, u + stretching.N]).T


def _numbered(kinds: Indices, places: Array, by_element: Indices, face: float, support: float) -> Indices:
    """Each freedom's unknown, which its mirror image shares. The order keeps the stiffness matrix's band narrow."""
    x, y = places.max(axis=0), places.min(axis=0)
    kinds = np.where(places[0] == places[1], np.minimum(kinds, _MIRRORED[kinds]), kinds)
    kinds = np.where(places[0] < places[1], _MIRRORED[kinds], kinds)
    in_column = x <= face
    on_axis = (y == 0) & np.isin(kinds, (_W_Y, _W_XY, _V))
    # At a corner two supports meet, and the mirror has merged the slopes along them.
    on_support = (x == support) & (np.isin(kinds, (_W, _W_Y)) | ((y == support) & (kinds == _W_X)))
    free = ~(in_column | on_axis | on_support)
    _, shared = np.unique(np.column_stack([x, y, kinds])[free], axis=0, return_inverse=True)
    numbers = np.full(len(kinds), -1)
    numbers[free] = shared.ravel()
    elements, corners = np.nonzero(free[by_element])
    touches = sparse.csr_array((np.ones(len(elements)), (elements, numbers[by_element[elements, corners]])))
    order = reverse_cuthill_mckee(sparse.csr_array(touches.T @ touches), symmetric_mode=True)
    numbers[free] = np.argsort(order)[numbers[free]]
    numbers[in_column & (kinds == _W)] = len(order)
    return numbers
