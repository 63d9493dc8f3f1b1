"""The portal frame's solver on its own, then its sections, then the example against Van Coile et al. (2017)."""

from dataclasses import dataclass

import numpy as np
import pytest
from independent import portal
from matplotlib.figure import Figure
from pytest import approx

import mdrm_nb as md
from mdrm_nb.examples.models.fire import frame_pictures
from mdrm_nb.examples.models.fire.beam_heat import beam_field
from mdrm_nb.examples.models.fire.fibres import Bars, FibreSection, ordinary_concrete_factor
from mdrm_nb.examples.models.fire.frame import equilibrium, joint
from mdrm_nb.examples.models.fire.half_frame import Member, solve
from mdrm_nb.runs.solver import RunFailed

STUDY = md.load("fire-frame")
MEDIANS = {**STUDY.constants, **STUDY.input_grid().cut_point}
SPAN, HEIGHT, COLUMN_EI, BEAM_EI = 6000, 4000, 2e13, 1e13


@dataclass
class Elastic:
    EI: float
    EA: float = 1e15
    free_strain: float = 0.0
    free_curvature: float = 0.0
    depth: float = 300.0

    def respond(self, deformations):
        stiffness = np.diag([self.EA, self.EI])
        forces = (deformations - [self.free_strain, self.free_curvature]) @ stiffness
        return forces, np.tile(stiffness, (len(deformations), 1, 1))


def elastic_portal(load=0.0, expansion=0.0, end_load=0.0, **options):
    beam = Member(Elastic(BEAM_EI, free_strain=-expansion), SPAN / 2, line_load=load)
    return solve([Member(Elastic(COLUMN_EI), 1j * HEIGHT, end_load=end_load), beam], **options)


def uniformly_hot(temperature, fc, fineness=1):
    bars = [Bars(500, 40, 40), Bars(500, 260, 40)]
    options = {"fc": fc, "fy": 500, "kc": 0, "ky": 0, "strength_left": ordinary_concrete_factor}
    options["fineness"] = fineness
    return FibreSection(lambda height, inset: np.full_like(height, temperature, float), 200, 300, bars, **options)


def test_a_restrained_elastic_bar_takes_the_force_and_moment_that_undo_its_heating():
    found = solve([Member(Elastic(BEAM_EI, 2e9, free_strain=-1.2e-5 * 50, free_curvature=3e-6), 2000)])
    assert found.thrust == approx(2e9 * 1.2e-5 * 50)
    assert found.moments == approx(-BEAM_EI * 3e-6)
    assert found.movements == approx(0, abs=1e-9)


def test_a_restrained_concrete_bar_at_100_degrees_by_hand():
    ratio = (-1.8e-4 + 9e-4 + 2.3e-5) / 0.004
    concrete = 40 * 3 * ratio / (2 + ratio**3) * (200 * 300 - 1000)
    steel = 200e3 * (-2.416e-4 + 1.2e-3 + 0.4e-4) * 1000
    assert solve([Member(uniformly_hot(100, fc=40), 1000)]).thrust == approx(concrete + steel)


def test_a_cold_cracked_section_has_the_transformed_sections_stiffness():
    ratio = 200e3 / (1.5 * 40 / 0.0025)
    # The depth of the neutral axis, at which the first moments of area balance.
    x = max(np.roots([100, 500 * (2 * ratio - 1), -500 * (40 * (ratio - 1) + 260 * ratio)]))
    inertia = 200 * x**3 / 3 + 500 * (ratio - 1) * (x - 40) ** 2 + 500 * ratio * (260 - x) ** 2
    (force, moment), *_ = uniformly_hot(20, fc=40, fineness=4).respond(np.array([[2e-6 * (x - 150), 2e-6]]))[0]
    assert moment == approx(200e3 / ratio * inertia * 2e-6, rel=0.001)
    # The Eurocode's expansion of concrete is 1.84e-7 at 20 °C, not quite 0.
    assert force == approx(200e3 / ratio * 1.84e-7 * 200 * x, abs=0.001 * moment / 220)


@pytest.mark.parametrize("fixed", [True, False])
@pytest.mark.parametrize(("load", "expansion"), [(0.01, 0), (0, 1e-5), (0.01, 1e-6)])
def test_an_elastic_portal_follows_slope_deflection(load, expansion, fixed):
    found, growth = elastic_portal(load, expansion, fixed=fixed, segments=80), expansion * SPAN / 2
    assert found.thrust == approx(portal.elastic_thrust(SPAN, HEIGHT, COLUMN_EI, BEAM_EI, load, growth, fixed), 5e-4)
    assert -found.movements[0, -1].real == approx(growth, abs=1e-6)
    assert found.moments[1, -1] - found.moments[1, 0] == approx(load * SPAN**2 / 8, abs=5)


def test_the_elastic_portal_converges_in_the_second_order():
    exact = portal.elastic_thrust(SPAN, HEIGHT, COLUMN_EI, BEAM_EI, growth=1e-6 * SPAN / 2)
    errors = [elastic_portal(expansion=1e-6, segments=count).thrust / exact - 1 for count in (5, 10, 20)]
    assert np.divide(errors[:-1], errors[1:]) == approx(4, rel=0.05)


@pytest.mark.parametrize(("fixed", "factor"), [(True, 4.4934**2), (False, np.pi**2)])
def test_a_column_that_the_beam_only_props_is_stable_up_to_eulers_load(fixed, factor):
    def propped(share):
        column = Member(Elastic(COLUMN_EI), 1j * HEIGHT, end_load=share * factor * COLUMN_EI / HEIGHT**2)
        return solve([column, Member(Elastic(1e-4 * COLUMN_EI), SPAN / 2)], fixed, segments=40)

    assert propped(0.995).movements[0].real == approx(0, abs=1e-4)
    with pytest.raises(RunFailed, match="no stable equilibrium"):
        propped(1.005)


def test_the_beams_temperatures_match_finite_volumes():
    heights, insets = np.meshgrid([20, 35, 50, 150, 250, 280], [30, 45, 60, 80])
    assert beam_field(160, 300, 30)(heights, insets) == approx(portal.beam_temperatures(30)((heights, insets)), abs=2)


OFF_CENTRE = {"fc_col": 60, "kc_col": 2, "c_col": 33, "fc_beam": 70, "fy_beam": 520, "kc_beam": -2, "ky_beam": 2}
OFF_CENTRE |= {"c_bottom": 15, "c_top": 35, "c_side": 28, "As_top": 660, "P": 500, "L": 4500}


@pytest.mark.parametrize("changes", [{}, {"minutes": 0}, {"fixed": 0}, OFF_CENTRE])
def test_the_hot_frame_matches_a_separate_solution(changes):
    values = MEDIANS | changes
    assert tuple(joint(**values).values()) == approx(portal.hot_joint(values), rel=0.01)


@pytest.mark.parametrize("changes", [{}, {"c_bottom": 11}, {"c_side": 21}, {"c_side": 49}])
def test_twice_the_fibres_and_segments_change_little(changes):
    coarse, fine = (equilibrium(MEDIANS | changes, fineness) for fineness in (1, 2))
    assert coarse.thrust == approx(fine.thrust, rel=0.003)
    assert coarse.movements[0, -1].real == approx(fine.movements[0, -1].real, rel=0.003)


def test_the_spreads_match_tables_13_and_14_with_nothing_calibrated():
    grid = STUDY.input_grid()
    out = grid.evaluate(progress=False)
    assert grid.runs == 61
    assert out["V"].moments().cov == approx(2.04 / 25.89, rel=0.35)
    assert out["u"].moments().cov == approx(0.73 / 7.46, rel=0.35)


def test_the_shear_about_doubles_as_the_paper_says():
    assert joint(**MEDIANS)["V"] / joint(**MEDIANS | {"minutes": 0})["V"] == approx(2, abs=0.25)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"w": 200}, "may have collapsed"),
        ({"P": 9000}, "may have collapsed"),
        ({"minutes": 240}, "may have collapsed"),
        ({"minutes": -1}, "the fire lasts"),
        ({"L": 5}, "Use mm"),
        ({"w": -1}, "w must be zero or more"),
        ({"c_top": 0}, "c_top must be positive"),
        ({"c_side": 70}, "do not fit in the beam"),
        ({"c_col": 130}, "do not fit in the column"),
        ({"fy_beam": 581e3}, "Use MPa"),
        ({"kc_beam": -30}, "leaves no strength"),
        ({"fixed": 0.5}, "fixed must be a whole number"),
        ({"b": 0.16}, "Use mm"),
    ],
)
def test_an_impossible_frame_fails_the_run(changes, message):
    with pytest.raises(RunFailed, match=message):
        joint(**MEDIANS | changes)


@pytest.mark.parametrize("draw", [frame_pictures.draw_frame, frame_pictures.draw_beam_section])
@pytest.mark.parametrize("changes", [{}, {"constants.minutes": 0, "constants.fixed": 0}])
def test_the_pictures_draw(draw, changes):
    assert draw(Figure().add_subplot(), STUDY.changed(changes)).has_data()
