"""The examples slab-sb1 and slab-sb4, against the tests of Adetifa and Polak and chapter 5 of Balomenos (2015)."""

import pytest
from matplotlib.figure import Figure

import mdrm_nb as md
from mdrm_nb.examples.models.slabs import pictures
from mdrm_nb.examples.models.slabs.specimens import Slab, punch

TESTED = {"slab-sb1": 253, "slab-sb4": 360}


def at_means(name, **changes):
    study = md.load(name)
    return {**study.input_grid().cut_point, **study.constants, **changes}


def test_the_criterion_passes_through_the_printed_failure_of_sb1():
    # Section 5.5.4.1 has 220 kN at a rotation of 0.0162, for fc = 44 + 2.4.
    assert Slab(**at_means("slab-sb1", fc=46.4)).crack.resistance(0.0162) == pytest.approx(220e3, rel=0.005)


@pytest.mark.parametrize(
    ("rotation", "kilonewtons"),
    [(0, (417.1, 1178.9, 1251.3)), (0.006, (318.0 + 113.4, 898.9, 954.0)), (0.03, (163.1 + 216.0, 460.9, 489.2))],
)
def test_the_three_ways_to_punch_with_bolts_by_hand(rotation, kilonewtons):
    # The perimeters are 882.7 and 2495.0 mm. Eight bolts have 567 mm², at 200 MPa and then at their 381 MPa.
    crack = Slab(**at_means("slab-sb4", fc=49)).crack
    assert [force / 1000 for force in crack.modes(rotation).values()] == pytest.approx(kilonewtons, rel=1e-3)
    assert crack.resistance(rotation) / 1000 == pytest.approx(min(kilonewtons), rel=1e-3)


@pytest.mark.parametrize("name", ["slab-sb1", pytest.param("slab-sb4", marks=pytest.mark.slow)])
def test_the_mesh_and_the_layers_have_converged(name):
    coarse, usual, fine = (punch(**at_means(name, elements=elements)) for elements in (3, 6, 12))
    for response, tolerance in (("load", 0.005), ("deflection", 0.03)):
        assert abs(fine[response] - usual[response]) < abs(usual[response] - coarse[response]) / 2
        assert usual[response] == pytest.approx(fine[response], rel=tolerance)
    assert usual == pytest.approx(punch(**at_means(name, layers=48)), rel=0.002)


def test_the_curve_does_not_depend_on_the_steps_taken_along_it():
    failure = Slab(**at_means("slab-sb4")).failure()
    slab = Slab(**at_means("slab-sb4"))
    *_, last = (slab.loading.at(failure.deflection * step / 20) for step in range(1, 21))
    assert (last.load, last.rotation) == pytest.approx((failure.load, failure.rotation), rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", TESTED)
def test_the_mean_load_is_within_15_percent_of_the_test(name):
    result = md.load(name).analyze(progress=False)
    assert result["load"].moments.mean == pytest.approx(TESTED[name], rel=0.15)
    assert (result["load"].failure[0].verdict, result.warnings) == ("checked", [])


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"inputs.fc.cov": 0.5}, "fc must be positive"),
        ({"inputs.ft.mean": 60}, "must be less than fc"),
        ({"inputs.Es.mean": 200}, "Give both in MPa"),
        ({"constants.d": 0.09}, "from 60 to 120 mm"),
        ({"constants.elements": 2.5}, "elements must be a whole number"),
        ({"constants.layers": 1}, "layers must be a whole number"),
    ],
)
def test_impossible_values_fail(changes, reason):
    with pytest.raises(md.AnalysisError, match=reason):
        md.load("slab-sb1", {"constants.elements": 3} | changes).input_grid(points=5).evaluate(progress=False)


def test_the_pictures_show_32_bolts_and_the_failure():
    slab = Slab(**at_means("slab-sb4", elements=3))
    plan = {line.get_label(): line.get_xydata() for line in pictures.draw_plan(Figure().add_subplot(), slab).lines}
    assert len(set(map(tuple, plan["Bolts, in SB4 only"]))) == 32
    ax = pictures.draw_failure(Figure().add_subplot(), slab)
    curves = {line.get_label(): dict(line.get_xydata()) for line in ax.lines}
    ((deflection, load),) = curves["Failure of the model"].items()
    assert curves["Load on the plate"][deflection] == load
    assert curves["Resistance of the shear crack"][deflection] == pytest.approx(load, rel=1e-5)
