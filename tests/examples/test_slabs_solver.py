"""The layered plate against closed forms, with no punching and none of the source's results."""

import numpy as np
import pytest

from mdrm_nb.examples.models.slabs.loading import Loading
from mdrm_nb.examples.models.slabs.materials import Concrete, State, Steel
from mdrm_nb.examples.models.slabs.plate import Plate
from mdrm_nb.examples.models.slabs.section import LayeredSection, Mat
from mdrm_nb.runs.solver import RunFailed

SPAN, THICKNESS, D = 1500, 120, 90
FC, EC, FY, ES = 44, 31_000, 455, 200_000
STEEL, NO_TENSION = Steel(FY, ES), Concrete(FC, 1e-6, EC, 1e-3)
RIGIDITY = EC * THICKNESS**3 / 12 / (1 - 0.3**2)


def elastic(offset=0):
    """An isotropic section with a Poisson's ratio of 0.3, whose middle lies `offset` below the reference plane."""
    plane = np.array([[1, 0.3, 0], [0.3, 1, 0], [0, 0, 0.35]]) * EC * THICKNESS / (1 - 0.3**2)
    matrix = np.kron([[1, offset], [offset, offset**2 + THICKNESS**2 / 12]], plane)

    def section(strains):
        stresses = strains @ matrix
        return State((stresses * strains).sum(axis=1) / 2, stresses, np.broadcast_to(matrix, (len(strains), 6, 6)))

    return section


def navier():
    """Under a unit central load: the deflection there, and the slope at the middle of an edge, from Navier's series."""
    m, n = np.meshgrid(*[np.arange(1, 2000, 2.0)] * 2)
    terms = 4 * SPAN**2 / (np.pi**4 * RIGIDITY * (m**2 + n**2) ** 2)
    return terms.sum(), (terms * m * np.pi / SPAN * np.sin(m * np.pi / 2)).sum()


def pushed(section, elements, deflection=1.0):
    return Loading(Plate(np.linspace(0, SPAN / 2, elements + 1), 0, SPAN / 2), section).at(deflection)


def test_an_elastic_plate_converges_at_second_order_to_naviers_series():
    deflection, slope = navier()
    points = [pushed(elastic(), elements) for elements in (2, 4, 8)]
    errors = np.array([1 - point.deflection / point.load / deflection for point in points])
    assert errors[:-1] / errors[1:] == pytest.approx(4, rel=0.05)
    assert 0 < errors[-1] < 1e-3
    assert points[-1].rotation / points[-1].load == pytest.approx(slope, rel=1e-4)


def test_the_plane_from_which_depths_count_does_not_matter():
    # Bending about a plane 40 mm off stretches the reference plane. Ignoring that would give 2.3 times the load.
    assert 1 / pushed(elastic(offset=40), 8).load == pytest.approx(navier()[0], rel=0.005)


def test_the_collapse_load_converges_from_above_to_the_yield_lines():
    area = 0.4
    section = LayeredSection(THICKNESS, NO_TENSION, [Mat(STEEL, area, D), Mat(STEEL, area, THICKNESS - D)], 24)
    # The compressed concrete is 8 mm deep, so both mats yield in tension. Equal mats rule out a fan of yield lines.
    moment = 2 * area * FY * (THICKNESS / 2 - area * FY / FC)
    yield_lines = 8 * moment * SPAN / (SPAN - 150)
    excess = []
    for elements in (4, 8):
        loading = Loading(Plate(np.append(0, np.geomspace(75, SPAN / 2, elements + 1)), 75, SPAN / 2), section)
        *_, before, last = (loading.at(deflection).load for deflection in 4.0 * 2 ** np.arange(7))
        assert last == pytest.approx(before, rel=0.01)
        excess.append(last / yield_lines - 1)
    # Smooth elements spread a hinge over their own width, so the error is of first order.
    assert 0 < excess[1] < excess[0]
    assert 2 * excess[1] - excess[0] == pytest.approx(0, abs=0.01)


def bent(section, curvature):
    """The moment of a strip that bends about one axis and carries no axial force."""
    stretches = np.linspace(-60, 60, 2001) * curvature
    strains = np.zeros((len(stretches), 6))
    strains[:, 0], strains[:, 3] = stretches, curvature
    stress = section(strains).stress
    return np.interp(0, stress[:, 0], stress[:, 3])


def test_a_strip_uncracked_cracked_and_yielded():
    area, ratio = 1.05, ES / EC
    whole = LayeredSection(THICKNESS, Concrete(FC, 2.2, EC, 1e-3), [Mat(STEEL, area, D)], 12)
    inertia = THICKNESS**3 / 12 + (D - THICKNESS / 2) ** 2 / (1 / THICKNESS + 1 / (ratio * area))
    assert bent(whole, 1e-9) == pytest.approx(EC * inertia * 1e-9, rel=1e-4)

    cracked = LayeredSection(THICKNESS, NO_TENSION, [Mat(STEEL, area, D)], 60)
    depth = ratio * area * (np.sqrt(1 + 2 * D / (ratio * area)) - 1)
    assert bent(cracked, 1e-7) == pytest.approx(ES * area * (D - depth) * (D - depth / 3) * 1e-7, rel=2e-3)
    assert bent(cracked, 5e-3) == pytest.approx(area * FY * (D - area * FY / FC / 2), rel=2e-3)


def test_a_crack_at_45_degrees_stretches_both_sets_of_bars():
    section = LayeredSection(THICKNESS, Concrete(FC, 2.2, EC, 2e-3), [Mat(STEEL, 1.05, 60)], 12)
    concrete = THICKNESS * 2.2 * np.exp(-(2e-3 - 2.2 / EC) / 2e-3)
    forces = section(np.array([[1e-3, 1e-3, 2e-3, 0, 0, 0]])).stress[0]
    assert forces == pytest.approx([concrete / 2 + 1.05 * ES * 1e-3] * 2 + [concrete / 2, 0, 0, 0], abs=1e-6)


def test_a_sections_stress_and_tangent_are_the_slopes_of_its_energy():
    section = LayeredSection(THICKNESS, Concrete(FC, 2.2, EC, 2e-3), [Mat(STEEL, 1.05, D), Mat(STEEL, 0.5, 30)], 12)
    sizes = np.repeat([2e-3, 5e-5], 3)
    strains = sizes * np.random.default_rng(1).normal(size=(40, 6)) * np.geomspace(0.01, 2, 40)[:, None]
    state = section(strains)
    for column, step in enumerate(1e-7 * np.diag(sizes)):
        more, less = section(strains + step), section(strains - step)
        for slope, rise in ((state.stress, more.energy - less.energy), (state.tangent, more.stress - less.stress)):
            expected = rise / (2 * step[column])
            assert (np.abs(slope[..., column] - expected) <= 1e-5 * np.abs(expected).max(axis=0)).all()


def test_the_load_is_found_where_it_meets_a_falling_resistance():
    deflection, slope = navier()
    loading = Loading(Plate(np.linspace(0, SPAN / 2, 9), 0, SPAN / 2), elastic())
    failure = loading.until(lambda rotation: 3e6 - 1e8 * rotation)
    load = 3e6 / (1 + 1e8 * slope)
    assert (failure.load, failure.deflection) == pytest.approx((load, load * deflection), rel=1e-3)
    with pytest.raises(RunFailed, match="has not punched"):
        loading.until(lambda _: np.inf)
