"""Plane stress in a quarter of a square plate with a central hole, on curved quadratic triangles."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from skfem import Basis, ElementTriP2, ElementVector, FacetBasis, LinearForm, MeshTri, MeshTri2
from skfem.helpers import dot, mul

from mdrm_nb.arrays import Array


def quarter_mesh(half_width: float, radius: float, divisions: int) -> MeshTri2:
    """`divisions` rings of as many sectors. The rings widen outwards, since the stress changes fastest at the hole."""
    chart = MeshTri.init_tensor(*[np.linspace(0, 1, divisions + 1)] * 2)
    sides = {
        "bottom": lambda p: p[1] == 0,
        "left": lambda p: p[1] == 1,
        "top": lambda p: (p[0] == 1) & (p[1] > 0.5),
        "right": lambda p: (p[0] == 1) & (p[1] < 0.5),
    }
    mesh = MeshTri2.from_mesh(chart)
    outwards, around = mesh.doflocs
    edge = half_width * np.minimum([2 - 2 * around, 2 * around], 1)
    reach = np.hypot(*edge)
    nodes = edge / reach * radius * (reach / radius) ** outwards
    return replace(mesh, doflocs=nodes).with_boundaries(
        {name: chart.facets_satisfying(on) for name, on in sides.items()}
    )


class QuarterPlate:
    """What every run shares. A modulus is an array of its values at the Gauss points `x` and `y`."""

    def __init__(self, half_width: float, radius: float, nu: float, divisions: int) -> None:
        self.basis = basis = Basis(quarter_mesh(half_width, radius, divisions), ElementVector(ElementTriP2()))
        self.x, self.y = np.asarray(basis.global_coordinates()).reshape(2, -1)
        symmetry = np.concatenate([basis.get_dofs("left").all("u^1"), basis.get_dofs("bottom").all("u^2")])
        self._free = basis.complement_dofs(symmetry)
        # K = Bᵀ (E D w) B. Keeping B spares each run the assembly, which would be most of its time.
        self._strains = _strain_matrix(basis)[:, self._free]
        hooke = np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]]) / (1 - nu**2)
        self._stresses = sparse.kron(sparse.diags(basis.dx.ravel()), hooke, "csr") @ self._strains

    def load(self, stress: Callable[[Array, Array], Array]) -> Array:
        """The forces that a stress tensor, as a function of x and y, puts on the two outer edges."""
        edges = FacetBasis(self.basis.mesh, self.basis.elem, facets=("top", "right"))
        return LinearForm(lambda v, w: dot(mul(stress(*w.x), w.n), v)).assemble(edges)[self._free]

    def solver(self, modulus: Array) -> Callable[[Array], Array]:
        """From forces to displacements."""
        stiffness = self._strains.T @ sparse.diags(modulus.repeat(3)) @ self._stresses
        # The matrix is symmetric and positive definite, so it needs no pivoting.
        return splu(stiffness.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}).solve

    def forces(self, modulus: Array, displacements: Array) -> Array:
        """K u, without forming K."""
        return self._strains.T @ (modulus.repeat(3) * (self._stresses @ displacements))

    def movement(self, displacements: Array, x: float, y: float) -> Array:
        """Along x and y, of the corner node nearest to a point."""
        whole = self.basis.zeros()
        whole[self._free] = displacements
        corners = self.basis.nodal_dofs
        node = np.argmin(np.hypot(*(self.basis.doflocs[:, corners[0]] - [[x], [y]])))
        return whole[corners[:, node]]


def _strain_matrix(basis: Basis) -> sparse.csr_matrix:
    """From the displacements to ε_x, ε_y and γ_xy at each Gauss point in turn."""
    gradients = np.array([shape.grad for (shape,) in basis.basis])
    strains = np.stack([gradients[:, 0, 0], gradients[:, 1, 1], gradients[:, 0, 1] + gradients[:, 1, 0]], axis=-1)
    rows = np.arange(strains[0].size).reshape(strains[0].shape)
    rows, columns = np.broadcast_arrays(rows, basis.element_dofs[:, :, None, None])
    matrix = sparse.csr_matrix((strains.ravel(), (rows.ravel(), columns.ravel())))
    matrix.eliminate_zeros()
    return matrix
