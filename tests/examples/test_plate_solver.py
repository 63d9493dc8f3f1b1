from functools import partial

import numpy as np
import pytest
from independent.fields import kirsch_movement, kirsch_stress
from pytest import approx
from skfem import BilinearForm, LinearForm, condense, solve
from skfem.helpers import ddot, sym_grad, trace

from mdrm_nb.examples.models.plate.elasticity import QuarterPlate
from mdrm_nb.examples.models.plate.tension import displacements, points
from mdrm_nb.runs.solver import RunFailed


class Modulus:
    def __init__(self, mean, wave=0.0):
        self.given_mean, self.wave = mean, wave

    def __call__(self, x, y):
        return self.given_mean * (1 + self.wave * np.sin(x / 5 + 1) * np.cos(y / 7))


def run(modulus, **changes):
    settings = {"L": 20, "radius": 1, "nu": 0.3, "stress": 1, "divisions": 8} | changes
    return np.array(list(displacements(modulus, **settings).values()))


def kirsch_error(divisions):
    """The largest at the five points, with Kirsch's own stresses on the outer edges."""
    plate = QuarterPlate(20, 1, 0.3, divisions)
    moved = plate.solver(np.ones_like(plate.x))(plate.load(partial(kirsch_stress, radius=1)))
    pairs = [(plate.movement(moved, *at), kirsch_movement(*at, 1, 0.3)) for at in points(20, 1).values()]
    return max(np.linalg.norm(found - exact) / np.linalg.norm(exact) for found, exact in pairs)


def test_convergence_to_kirsch():
    coarse, usual, fine = map(kirsch_error, (6, 12, 24))
    assert usual < 3e-3 and fine < usual / 4 < coarse / 8


def test_a_small_hole_in_a_uniform_plate():
    """Its edge moves by -σ a / E and 3 σ a / E, and the plate's corner by -ν σ L / E and σ L / E."""
    found = run(Modulus(200), L=100, stress=5, divisions=20)
    assert found == approx(5 / 200 * np.array([-1, -30, 3, 100, -30, 100]), rel=3e-3)


def test_a_varying_modulus_against_ordinary_assembly():
    modulus, basis = Modulus(2, 0.4), QuarterPlate(20, 1, 0.3, 8).basis

    @BilinearForm
    def stiffness(u, v, w):
        first, second = sym_grad(u), sym_grad(v)
        return modulus(*w.x) / (1 - 0.3**2) * (0.7 * ddot(first, second) + 0.3 * trace(first) * trace(second))

    x, y = basis.doflocs
    along_y = np.arange(basis.N) % 2 == 1
    top = basis.boundary(basis.mesh.facets_satisfying(lambda p: p[1] > 20 - 1e-9))
    held = np.flatnonzero(np.where(along_y, y, x) < 1e-9)
    moved = solve(*condense(stiffness.assemble(basis), LinearForm(lambda v, _: v[1]).assemble(top), D=held))
    wanted = [(1, 0, 0), (20, 0, 0), (0, 1, 1), (0, 20, 1), (20, 20, 0), (20, 20, 1)]
    expected = [moved[(np.hypot(x - a, y - b) < 1e-9) & (along_y == axis)].item() for a, b, axis in wanted]
    assert run(modulus) == approx(expected, rel=1e-9)


def test_the_neumann_series_is_geometric_for_a_uniform_change():
    class Stiffer(Modulus):
        def __call__(self, x, y):
            return 1.2 * super().__call__(x, y)

    assert run(Stiffer(3), neumann_order=2) == approx((1 - 0.2 + 0.2**2) * run(Modulus(3)))


def test_the_neumann_series_converges_to_the_direct_solution():
    modulus = Modulus(2, 0.4)
    errors = [np.abs(run(modulus, neumann_order=order) / run(modulus) - 1).max() for order in (2, 4, 30)]
    assert errors[0] > 5 * errors[1] > 1e-4 and errors[2] < 1e-10


@pytest.mark.parametrize(
    ("modulus", "changes", "words"),
    [
        (Modulus(1, 1.5), {}, "modulus must be positive"),
        (Modulus(1), {"radius": 20}, "does not fit"),
        (Modulus(1), {"nu": 0.6}, "nu must be"),
        (Modulus(1), {"divisions": 7}, "even number"),
        (Modulus(1), {"neumann_order": 1.5}, "whole number"),
    ],
)
def test_impossible_values_fail_the_run(modulus, changes, words):
    with pytest.raises(RunFailed, match=words):
        run(modulus, **changes)
