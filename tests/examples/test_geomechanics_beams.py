import numpy as np
import pytest
from independent.soil import sine_series
from scipy import integrate, optimize

import mdrm_nb
from mdrm_nb.examples.models.geomechanics import foundation_beams as models
from mdrm_nb.examples.models.geomechanics.beam import Beam, Soil
from mdrm_nb.examples.models.geomechanics.vlasov import Layer
from mdrm_nb.runs.solver import RunFailed

# Soil modulus (MPa), Poisson's ratio and deflection (m).
TABLE_6_21 = [
    (16.56163047, 0.4, 0.00145803),
    (25.73469692, 0.4, 0.001023777),
    (38.31305141, 0.4, 0.000743463),
    (57.03933149, 0.4, 0.000540816),
    (88.63196837, 0.4, 0.000381271),
    (40, 0.32677598, 0.00095386),
    (40, 0.36294252, 0.000852139),
    (40, 0.39902359, 0.000722201),
    (40, 0.43869157, 0.000533294),
    (40, 0.48724457, 0.00018069),
    (40, 0.4, 0.000718202),
]
MOVING = {"ks": 1.14e6, "ts": 161993.8, "L": 10, "EI": 3.78e7, "P": 1e5, "v": 20, "m": 600, "c": 5e3}
ON_LAYER = {"Es": 20, "nu": 0.25, "b": 1, "H": 5, "L": 5, "EI": 3.78e7, "P": 1e4}


def constants(name):
    return dict(mdrm_nb.load(name).constants)


def test_a_free_beam_on_winkler_springs_converges_on_hetenyis_solution():
    L, EI, k = 20, 1.08e9, 2e7
    x = L * (k / 4 / EI) ** 0.25
    exact = x / L / (2 * k) * (np.cosh(x) + np.cos(x) + 2) / (np.sinh(x) + np.sin(x))
    beams = [Beam(L, EI, pinned=False, elements=n) for n in (6, 12, 24)]
    errors = np.array([abs(beam.midspan(beam.static(Soil(k, 0), 1)) / exact - 1) for beam in beams])
    assert errors[-1] < 1e-5
    assert errors[:-1] / errors[1:] == pytest.approx([16, 16], rel=0.1)


def test_a_pinned_beam_on_a_stiff_shear_layer_follows_the_sine_series():
    values = {"ks": 1.14e6, "ts": 2e7, "L": 5, "EI": 3.78e7, "P": 1e4}
    assert models.pasternak(**values, elements=40) == pytest.approx(sine_series(**values), rel=1e-6)


def test_a_rigid_beam_is_carried_by_the_soil_under_it_and_beyond_it():
    beam = Beam(2, 1e12, pinned=False, elements=4)
    assert beam.midspan(beam.static(Soil(k=4e6, t=2e6), 1)) == pytest.approx(1 / (2 * 4e6 + 2 * 4e6), rel=1e-5, abs=0)


@pytest.mark.parametrize("change", [{}, {"c": 0}, {"c": 3e5}, {"v": 150}, {"v": 0.01}, {"ks": 2e7}])
def test_a_moving_load_follows_the_modal_solution(change):
    values = MOVING | change
    assert models.pasternak_moving(**values) == pytest.approx(sine_series(**values), rel=5e-4)


def test_a_moving_load_converges_with_the_time_step():
    found = np.array([models.pasternak_moving(**MOVING, elements=40, steps=n) for n in (50, 100, 400)])
    errors = abs(found / sine_series(**MOVING) - 1)
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < 2e-5


def test_a_load_that_lands_on_a_rigid_free_beam_makes_it_bounce_as_one_mass():
    # Rocking leaves midspan still, so only the bounce under a sudden load remains.
    L, k, t, m, v = 2, 4e6, 2e6, 3000, 10
    stiffness = k * L + 2 * np.sqrt(2 * t * k)
    beam = Beam(L, 1e11, pinned=False, elements=4)
    found = [beam.midspan(w) * stiffness for w in beam.crossing(Soil(k, t), 1, v, m, 0, 100)]
    assert found == pytest.approx(1 - np.cos(np.sqrt(stiffness / (m * L)) * np.linspace(0, L / v, 101)), abs=1e-3)


def test_a_slow_load_on_a_free_beam_is_a_static_one():
    assert models.vlasov_moving(**ON_LAYER, v=0.01, m=3000, c=1e5) == pytest.approx(models.vlasov(**ON_LAYER), rel=1e-5)


def test_the_moving_load_on_the_layer_has_converged():
    values = constants("beam-vlasov-moving") | {"Es": 20, "nu": 0.25}
    fine = models.vlasov_moving(**values | {"elements": 40, "steps": 1600})
    assert models.vlasov_moving(**values) == pytest.approx(fine, rel=2e-4)


@pytest.mark.parametrize("gamma", [0.01, 0.7, 12])
def test_the_layers_parameters_are_the_integrals_of_equations_6_10_and_6_11(gamma):
    E, nu, b, H = 4e7, 0.3, 1.5, 5
    squares = integrate.quad(lambda z: (np.sinh(gamma * (1 - z / H)) / np.sinh(gamma)) ** 2, 0, H)[0]
    slopes = integrate.quad(lambda z: (gamma / H * np.cosh(gamma * (1 - z / H)) / np.sinh(gamma)) ** 2, 0, H)[0]
    soil = Layer(E, nu, b, H).soil(gamma)
    assert 2 * soil.t == pytest.approx(E * b / (2 * (1 + nu)) * squares)
    assert soil.k == pytest.approx(E * b * (1 - nu) / ((1 + nu) * (1 - 2 * nu)) * slopes)


def test_the_iteration_finds_the_gamma_of_least_energy():
    # The potential energy at equilibrium is -P w / 2, so that γ gives the largest deflection.
    layer, beam = Layer(2e7, 0.25, 1, 5), Beam(5, 3.78e7, pinned=False)
    best = optimize.minimize_scalar(lambda g: -beam.midspan(beam.static(layer.soil(g), 1e4)), bounds=(0.1, 5))
    assert layer.under(beam).t == pytest.approx(layer.soil(best.x).t, rel=1e-3)


def test_each_row_of_table_6_21():
    fixed = constants("beam-vlasov")
    found = [models.vlasov(Es, nu, **fixed) for Es, nu, _ in TABLE_6_21]
    assert found == pytest.approx([row[2] for row in TABLE_6_21], rel=0.005)


@pytest.mark.parametrize(
    ("name", "mean", "std"), [("beam-vlasov", 7.51285e-4, 2.24768e-4), ("beam-pasternak", 5.69871e-4, 2.59504e-5)]
)
def test_the_static_studies_give_the_printed_moments(name, mean, std):
    moments = mdrm_nb.load(name).analyze(checks=False, progress=False)["w"].moments
    assert (moments.mean, moments.std) == pytest.approx((mean, std), rel=0.005)


@pytest.mark.parametrize(
    ("name", "model"), [("beam-pasternak-moving", sine_series), ("beam-vlasov-moving", models.vlasov_moving)]
)
def test_the_moving_studies_agree_with_a_full_grid(name, model):
    study = mdrm_nb.load(name)
    z, weights = np.polynomial.hermite_e.hermegauss(9)
    weights = np.outer(weights, weights) / (2 * np.pi)
    spreads = [(one.mean, np.log1p((one.std / one.mean) ** 2)) for one in study.inputs.values()]
    first, second = (mean * np.exp(np.sqrt(variance) * z - variance / 2) for mean, variance in spreads)
    grid = np.array([[model(a, b, **study.constants) for b in second] for a in first])
    mean = (weights * grid).sum()
    moments = study.analyze(checks=False, progress=False)["w"].moments
    assert (moments.mean, moments.std) == pytest.approx((mean, np.sqrt((weights * (grid - mean) ** 2).sum())), rel=0.01)


def test_simulation_leaves_out_and_counts_an_incompressible_soil():
    study = mdrm_nb.load("beam-vlasov", {"inputs.nu.mean": 0.48})
    result = study.analyze("monte-carlo", samples=200, progress=False)
    assert 35 < result["w"].failed < 75  # P(nu > 0.5) = 0.27
    assert "Poisson's ratio" in " ".join(result.warnings)


@pytest.mark.parametrize(
    "change", [{"ks": -1}, {"ts": -1}, {"EI": 0}, {"v": 0}, {"m": 0}, {"c": -1}, {"elements": 5}, {"steps": 201}]
)
def test_an_impossible_beam_fails_the_run(change):
    with pytest.raises(RunFailed, match="must be"):
        models.pasternak_moving(**MOVING | change)


@pytest.mark.parametrize(
    ("change", "why"),
    [({"Es": 40e6}, "too long"), ({"L": 200}, "too long"), ({"EI": 1e6}, "too long"), ({"EI": 1e20}, "rounding")],
)
def test_a_mesh_that_cannot_give_the_deflection_fails_the_run(change, why):
    with pytest.raises(RunFailed, match=why):
        models.vlasov(**constants("beam-vlasov") | {"Es": 40, "nu": 0.4} | change)


@pytest.mark.parametrize(("ks", "ts"), [(15.9e6, 0), (15.9e6, 1.99e6), (1e3, 1.99e6)])
def test_the_coarsest_mesh_that_is_accepted_is_within_2_percent(ks, ts):
    values = {"ks": ks, "ts": ts, "L": 20, "EI": 1e6, "P": 1e4}
    assert models.pasternak(**values) == pytest.approx(sine_series(**values), rel=0.02)


def test_the_stiffest_free_beam_that_is_accepted_settles_as_a_rigid_one():
    beam = Beam(20, 1.2e17, pinned=False)
    assert beam.midspan(beam.static(Soil(k=1e7, t=0), 1)) == pytest.approx(1 / (1e7 * 20), rel=1e-4, abs=0)


def test_an_unfinished_iteration_fails_the_run():
    with pytest.raises(RunFailed, match="did not converge"):
        Layer(2e7, 0.25, 1, 5).under(Beam(5, 3.78e7, pinned=False), most_iterations=1)
