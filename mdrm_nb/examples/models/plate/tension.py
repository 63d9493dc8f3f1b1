"""A square plate with a central hole, pulled along y, whose modulus varies (Rahman and Xu, 2004). It has no units."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.examples.models.guards import even_count, require_positive, whole
from mdrm_nb.examples.models.plate.elasticity import QuarterPlate
from mdrm_nb.inputs.field import Realization
from mdrm_nb.runs.solver import RunFailed

# Whether the slides report each point's movement along x (u1) or along y (u2).
REPORTED = (("A", 1), ("B", 1), ("C", 2), ("D", 2), ("E", 1), ("E", 2))


def points(L: float, radius: float) -> dict[str, tuple[float, float]]:
    return {"A": (radius, 0), "B": (L, 0), "C": (0, radius), "D": (0, L), "E": (L, L)}


def displacements(
    modulus: Realization, L: float, radius: float, nu: float, stress: float, divisions: float, neumann_order: float = 0
) -> dict[str, float]:
    """`L` is half the plate's width. A `neumann_order` of 0 solves the equations directly."""
    require_positive(L=L, radius=radius)
    if radius >= L:
        raise RunFailed(f"a hole of radius {radius:g} does not fit in a plate of half-width {L:g}")
    if not -1 < nu <= 0.5:
        raise RunFailed(f"nu must be over -1 and at most 0.5, not {nu:g}")
    shape, order = (L, radius, nu, even_count("divisions", divisions, 64)), whole("neumann_order", neumann_order, 0, 99)
    plate, unit_load, solve_uniform = _prepared(*shape)
    local = modulus(plate.x, plate.y)
    require_positive(modulus=local.min())
    if order:
        moved = (
            _neumann_series(plate, solve_uniform, local / modulus.given_mean - 1, unit_load, order) / modulus.given_mean
        )
    else:
        moved = plate.solver(local)(unit_load)
    where = points(L, radius)
    return {f"u{axis}_{name}": stress * plate.movement(moved, *where[name])[axis - 1] for name, axis in REPORTED}


@lru_cache(maxsize=4)
def _prepared(
    L: float, radius: float, nu: float, divisions: int
) -> tuple[QuarterPlate, Array, Callable[[Array], Array]]:
    """The plate, the forces of a unit tension, and the solver for a modulus of 1."""
    plate = QuarterPlate(L, radius, nu, divisions)
    load = plate.load(lambda x, _: np.multiply.outer([[0, 0], [0, 1]], np.ones_like(x)))
    return plate, load, plate.solver(np.ones_like(plate.x))


def _neumann_series(
    plate: QuarterPlate, solve: Callable[[Array], Array], alpha: Array, load: Array, order: int
) -> Array:
    """(K₀ + ΔK)⁻¹ F = (1 - P + P² - ...) K₀⁻¹ F with P = K₀⁻¹ ΔK, for the modulus 1 + α. Only K₀ is factorised."""
    if np.abs(alpha).max() >= 1:
        raise RunFailed("the modulus reaches twice its mean, where the Neumann series may diverge")
    total = term = solve(load)
    for _ in range(order):
        term = -solve(plate.forces(alpha, term))
        total = total + term
    return total
