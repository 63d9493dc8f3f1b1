"""The frame solver against closed forms, and the frame examples against their source."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, optimize, signal

import mdrm_nb as md
from mdrm_nb.errors import InputError
from mdrm_nb.examples.models.frames.frame import Frame, Member, Mesh, mirrored, steel, strips, wide_flange
from mdrm_nb.examples.models.frames.records import Record, ground_motion, synthetic
from mdrm_nb.examples.models.frames.stored import steel_frame_trials
from mdrm_nb.runs.solver import RunFailed

try:
    from mdrm_nb.examples.models.frames import analysis, moment_frame, rc_frame, steel_frame
except InputError as error:
    if os.environ.get("CI"):
        raise
    pytest.skip(str(error), allow_module_level=True)

E, INERTIA, HEIGHT, G = 200_000.0, 2e8, 4000.0, 9806.65
EI = E * INERTIA
FORCE_BASED = Mesh(1, 5, force_based=True)


def elastic(inertia=INERTIA, area=1e4):
    return [(("Elastic", E), mirrored([((inertia / area) ** 0.5, area / 2)]))]


def cantilever(section, mesh, **more):
    return Frame({1: (0, 0), 2: (0, HEIGHT)}, [Member(1, 2, section)], mesh, fixed=[1], floors=[1, 2], **more)


def tip(frame, load, steps=1):
    return analysis.push(frame, {2: load}, steps).roof[-1]


def at_means(name, **changes):
    study = md.load(name)
    return {key: one.mean for key, one in study.inputs.items()} | dict(study.constants) | changes


@pytest.mark.parametrize("mesh", [Mesh(1, 2), Mesh(8, 4), FORCE_BASED])
def test_an_elastic_cantilever(mesh):
    history = analysis.push(cantilever(elastic(), mesh), {2: 1e4}, 2)
    assert history.roof == pytest.approx(np.array([0, 0.5, 1]) * 1e4 * HEIGHT**3 / (3 * EI))
    assert history.base_shear == pytest.approx([0, 5e3, 1e4])


def test_a_beam_sags_under_its_weight():
    beam = Frame({1: (0, 0), 2: (3000, 0), 3: (0, 1)}, [Member(1, 2, elastic(), 20)], FORCE_BASED, [1, 3], [1, 3])
    shape = analysis.pushed_shape(beam, {}, 1)
    assert shape.displacements[0, -1, 1] == pytest.approx(-20 * 3000**4 / (8 * EI))
    assert shape.strains[0, 0] == pytest.approx(20 * 3000**2 / 2 / EI * (INERTIA / 1e4) ** 0.5)


@pytest.mark.parametrize(("web", "flange", "tolerance"), [(6, 1, 0.007), (10, 2, 0.003)])
def test_the_fibres_give_a_wide_flange_its_stiffness(web, flange, tolerance):
    section = wide_flange(steel(300, E, 0.02), 250, 250, 20, 20, web, flange)
    inertia = (250 * 250**3 - 230 * 210**3) / 12
    assert tip(cantilever(section, FORCE_BASED), 1e4) == pytest.approx(1e4 * HEIGHT**3 / (3 * E * inertia), tolerance)


def test_a_yielding_cantilever_converges_to_the_closed_form():
    section, first_yield, ratio = [(steel(300, E, 1e-7), strips(-150, 150, 100, 200))], 300 * 1.5e6 / HEIGHT, 1.4
    exact = first_yield * HEIGHT**3 / (3 * E * 2.25e8) * (5 - (3 + ratio) * (3 - 2 * ratio) ** 0.5) / ratio**2
    errors = [abs(tip(cantilever(section, Mesh(n, 4)), ratio * first_yield, 5) / exact - 1) for n in (2, 4, 16)]
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < 1e-3
    force_based = cantilever(section, Mesh(1, 10, force_based=True))
    assert tip(force_based, ratio * first_yield, 5) == pytest.approx(exact, 2e-3)
    with pytest.raises(RunFailed, match=r"no equilibrium|collapsed"):
        tip(force_based, 2 * first_yield, 5)


def test_a_concrete_girder_has_its_cracked_stiffness():
    values = at_means("rc-frame")
    bars, concrete = values["rho"] * 550 * 450 / 2, 2 * 28 / 0.002
    depth = optimize.brentq(lambda c: concrete * 450 * c**2 / 2 + E * bars * (2 * c - 550), 0, 550)
    stiffness = concrete * 450 * depth**3 / 3 + E * bars * ((depth - 75) ** 2 + (475 - depth) ** 2)
    girder = cantilever(rc_frame.pushed_frame(values).members[6].section, Mesh(4, 4))
    assert tip(girder, 1e3) == pytest.approx(1e3 * HEIGHT**3 / (3 * stiffness), 0.005)


def test_second_order_sway_converges_to_the_beam_column_solution():
    axial = 0.5 * np.pi**2 * EI / (2 * HEIGHT) ** 2
    k = (axial / EI) ** 0.5
    exact = 1e4 * (np.tan(k * HEIGHT) - k * HEIGHT) / (axial * k)
    columns = [cantilever(elastic(), Mesh(n, 2), weights={2: axial}, p_delta=True) for n in (4, 8, 16)]
    errors = np.array([1 - tip(column, 1e4) / exact for column in columns])
    assert errors[:-1] / errors[1:] == pytest.approx(4, 0.05)
    assert errors[-1] < 1e-3


def test_a_column_buckles_at_eulers_load():
    column = cantilever(elastic(), Mesh(16, 2), masses={2: 10}, p_delta=True)
    euler = np.pi**2 * EI / (2 * HEIGHT) ** 2
    assert analysis.periods(replace(column, weights={2: 0.998 * euler}), 1)[0] > 0
    with pytest.raises(RunFailed, match="buckles"):
        analysis.periods(replace(column, weights={2: 1.002 * euler}), 1)


@pytest.mark.parametrize("mesh", [Mesh(1, 2), Mesh(4, 4), FORCE_BASED])
@pytest.mark.parametrize("leaning_weight", [0, 5e6])
def test_the_period_of_a_portal_frame_with_a_leaning_column(mesh, leaning_weight):
    joints = {1: (0, 0), 2: (0, HEIGHT), 3: (6000, 0), 4: (6000, HEIGHT), 5: (9000, 0), 6: (9000, HEIGHT)}
    members = [Member(start, end, elastic(area=1e8)) for start, end in ((1, 2), (3, 4), (2, 4), (5, 6))]
    # Subdivided, the leaning column would also bow, which the closed form leaves out.
    members[3] = Member(5, 6, elastic(1e4 * INERTIA, 1e8))
    portal = Frame(joints, members, mesh, [1, 3], [1, 2], {6: leaning_weight}, {2: 10, 6: 30}, [5], [(4, 6)], True)
    ratio = HEIGHT / (2 * 6000)
    stiffness = 24 * EI / HEIGHT**3 * (12 * ratio + 1) / (12 * ratio + 4) - leaning_weight / HEIGHT
    assert analysis.periods(portal, 1)[0] == pytest.approx(2 * np.pi * (40 / stiffness) ** 0.5, 1e-5)


def two_storeys(section):
    """A cantilever whose masses ride on a tied leaning column of no bending stiffness."""
    joints = {3 * line + level + 1: (3000 * line, HEIGHT * level) for line in (0, 1) for level in range(3)}
    members = [Member(1, 2, section), Member(2, 3, section), Member(4, 5, elastic(1)), Member(5, 6, elastic(1))]
    return Frame(joints, members, FORCE_BASED, [1], [1, 2, 3], {}, {5: 6, 6: 4}, [4], [(2, 5), (3, 6)])


def test_an_elastic_earthquake_response_converges_to_the_modal_solution():
    record, masses = synthetic(1), np.diag([6.0, 4.0])
    squares, modes = linalg.eigh(np.linalg.inv(HEIGHT**3 / (6 * EI) * np.array([[2, 5], [5, 16]])), masses)
    exact = sum(
        mode[1]
        * (mode @ masses).sum()
        * signal.lsim(([-G], [1, 2 * 0.05 * square**0.5, square]), record.accelerations, record.times)[1]
        for square, mode in zip(squares, modes.T, strict=True)
    )
    roofs = [analysis.shake(two_storeys(elastic()), record, 0.05, n).roof[::n] for n in (1, 2, 4)]
    errors = np.abs(np.array(roofs) - exact).max(axis=1) / np.abs(exact).max()
    assert errors[:-1] / errors[1:] == pytest.approx(4, 0.1)
    assert errors[-1] < 0.003


def test_long_steps_through_the_rest_do_not_change_the_second_shock():
    frame, record = two_storeys(wide_flange(steel(300, E, 0.02), 250, 250, 20, 20, 6, 1)), ground_motion(None, 1, 8, 2)
    never_still = Record(record.step, record.accelerations + 1e-30)
    quick, full = (analysis.shake(frame, motion, 0.05) for motion in (record, never_still))
    assert len(quick.at) < len(full.at) / 2
    assert abs(full.roof[1800]) > 10, "the first shock must leave a permanent sway"
    assert quick.roof[-320:] == pytest.approx(full.roof[-320:], abs=0.01)


def test_a_collapse_is_a_failed_run():
    with pytest.raises(RunFailed, match="collapsed"):
        steel_frame.pushover(**at_means("steel-frame", H3=3000))


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("steel-frame", {"elements": 2.5}, "elements must be a whole number"),
        ("steel-frame", {"tf3": 130}, "leave no web"),
        ("steel-frame", {"fy3": -1}, "fy must be positive"),
        ("rc-frame", {"ec2": 0.007}, "cannot be crushed"),
        ("rc-frame", {"P1": 2000}, "no equilibrium"),
        ("moment-frame-mass", {"m6": -1}, "mass at joint 6"),
        ("moment-frame", {"damping": 5}, "damping must be a ratio"),
    ],
)
def test_an_impossible_value_is_a_failed_run(name, change, message):
    model = {"steel": steel_frame.pushover, "rc": rc_frame.pushover, "moment": moment_frame.earthquake}
    with pytest.raises(RunFailed, match=message):
        model[name.split("-")[0]](**at_means(name, **change))


@pytest.mark.parametrize(
    ("name", "count", "module"),
    [
        ("steel-frame", 179, steel_frame),
        ("steel-frame-quake", 63, steel_frame),
        ("rc-frame", 104, rc_frame),
        ("rc-frame-quake", 84, rc_frame),
        ("moment-frame", 81, moment_frame),
        ("moment-frame-repeated", 81, moment_frame),
        ("moment-frame-mass", 18, moment_frame),
        ("moment-frame-mass-repeated", 18, moment_frame),
    ],
)
def test_an_example_has_the_printed_number_of_inputs_and_each_reaches_the_frame(name, count, module):
    values, inputs = at_means(name), md.load(name).inputs
    pushed = "steps" in values

    def built(values):
        return (module.pushed_frame(values), module.lateral_loads(values)) if pushed else module.shaken_frame(values)

    assert len(inputs) == count
    nominal = built(values)
    assert [key for key, one in inputs.items() if built(values | {key: one.mean + one.std}) == nominal] == []


def test_steel_frame_meets_tables_4_8_and_4_10():
    out = md.load("steel-frame").input_grid().evaluate(progress=False)
    assert (out.moments().mean, out.moments().std) == pytest.approx((240.11, 23.83), 0.01)
    printed, primary = {"fy4": 0.1661, "fy7": 0.1627, "fy19": 0.1162, "fy13": 0.1128}, out.sensitivity().primary
    assert sorted(primary, key=primary.get, reverse=True)[:4] == list(printed)
    assert {name: primary[name] for name in printed} == pytest.approx(printed, abs=0.002)


def test_the_stored_trials_are_those_of_the_model():
    study, stored = md.load("steel-frame"), steel_frame_trials()
    points = []
    recorder = md.Study(study.inputs, lambda **values: points.append(values) or values["fy1"])
    recorder.analyze("monte-carlo", samples=len(stored), seed=0, progress=False)
    for trial in (0, 1, len(stored) // 2, -1, stored.argmax()):
        assert steel_frame.pushover(**points[trial], **study.constants) == pytest.approx(stored[trial], abs=1e-3)


def test_rc_frame_keeps_its_calibration():
    assert rc_frame.pushover(**at_means("rc-frame")) == pytest.approx(60.7642, 1e-3)


@pytest.mark.parametrize(("name", "module"), [("steel-frame", steel_frame), ("rc-frame", rc_frame)])
def test_a_pushover_converges_with_its_mesh_and_load_steps(name, module):
    coarse, fine, finest = (module.pushover(**at_means(name, elements=n)) for n in (8, 16, 32))
    assert abs(finest - fine) < min(abs(fine - coarse) / 3, 0.005 * finest)
    assert module.pushover(**at_means(name)) == pytest.approx(module.pushover(**at_means(name, steps=20)), 1e-3)


@pytest.mark.parametrize(
    ("name", "module"),
    [("steel-frame-quake", steel_frame), ("rc-frame-quake", rc_frame), ("moment-frame", moment_frame)],
)
def test_an_earthquake_example_is_within_2_percent_of_a_finer_solution(name, module):
    usual, finer = (module.earthquake(**at_means(name, **more)) for more in ({}, {"substeps": 2, "sections": 10}))
    if module is moment_frame:
        usual, finer = usual["u16"], finer["u16"]
    assert usual == pytest.approx(finer, 0.02)


def test_the_moment_frame_carries_the_printed_seismic_weights():
    for name in ("moment-frame", "moment-frame-mass"):
        frame = moment_frame.shaken_frame(at_means(name))
        floors = [sum(m for j, m in frame.masses.items() if frame.joints[j][1] == 3960 * n) for n in (1, 2, 3)]
        assert np.array(floors) * G / 1000 == pytest.approx([4567, 4567, 4850], abs=0.5)


def test_a_study_reads_a_users_record(tmp_path):
    """A push of 0.01 g that comes on slowly acts as a static load."""
    ramp = 0.01 * np.sin(np.linspace(0, np.pi / 2, 100)) ** 2
    path = tmp_path / "slow.AT2"
    path.write_text("\n\nIN UNITS OF G\n100 0.1 NPTS, DT\n" + "\n".join(f"{value:.7E}" for value in ramp))
    study = md.load("steel-frame-quake", {"model.files.record": str(path), "constants.scale": 2})
    frame = steel_frame.shaken_frame(at_means("steel-frame-quake"))
    static = analysis.push(frame, {joint: -0.02 * weight for joint, weight in frame.weights.items()}, 1).peak_roof
    nearly_fixed = {f"inputs.{name}.cov": 1e-6 for name in study.inputs}
    result = study.changed(nearly_fixed).analyze("monte-carlo", samples=10, progress=False)
    assert result["u"].moments.mean == pytest.approx(static, 0.005)


def test_the_swing_after_a_short_record_counts(tmp_path):
    """A brief pulse gives an undamped mass a velocity v, and so a swing of v / ω long after the pulse."""
    path = tmp_path / "pulse.AT2"
    path.write_text("\n\nIN UNITS OF G\n3 0.002 NPTS, DT\n0 1 0")
    frame = replace(two_storeys(elastic()), masses={5: 1e-6, 6: 10})
    omega = (3 * EI / (2 * HEIGHT) ** 3 / 10) ** 0.5
    assert analysis.shake(frame, ground_motion(path), 0).peak_roof == pytest.approx(0.002 * G / omega, 1e-3)


def test_every_frame_takes_a_second_shock():
    values = at_means("steel-frame-quake")
    assert steel_frame.earthquake(**values, shocks=2) > steel_frame.earthquake(**values)


def test_opensees_prints_nothing_even_when_it_fails_and_python_can_still_report():
    script = (
        "import atexit, sys; atexit.register(lambda: print('last words', file=sys.stderr)); import mdrm_nb as md\n"
        "study = md.load('rc-frame', {'inputs.P1.mean': 5000})\n"
        "try: study.analyze('monte-carlo', samples=10, progress=False)\n"
        "except md.AnalysisError: print('failed')"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("failed\n", "last words\n")
