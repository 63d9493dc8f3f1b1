"""Ground motions. None of this needs OpenSeesPy."""

import subprocess
import sys

import numpy as np
import pytest

from mdrm_nb.errors import InputError
from mdrm_nb.examples.models.frames.at2 import read_at2
from mdrm_nb.examples.models.frames.records import Record, ground_motion, synthetic
from mdrm_nb.runs.solver import RunFailed

UNITS = "ACCELERATION TIME SERIES IN UNITS OF G"
SIZE = "NPTS=      5, DT=   .0050 SEC,"
DATA = "  .1000E-01 -.2000E-01  .3000E+00\n -.4000E-02  .5000E-03\n"
VALUES = [0.01, -0.02, 0.3, -0.004, 0.0005]


def at2(folder, units=UNITS, size=SIZE, data=DATA, encoding="utf-8", newline="\n"):
    path = folder / "motion.AT2"
    path.write_text(f"A test record\nCañada, 090\n{units}\n{size}\n{data}", encoding=encoding, newline=newline)
    return path


@pytest.mark.parametrize(
    "parts",
    [
        {},
        {"size": "5    0.0050    NPTS, DT"},
        {"size": "npts=5 dt=5e-3"},
        {"units": "ACCELERATION TIME HISTORY IN UNITS OF G. FILTER POINTS: HP=0.1 Hz LP=40.0 Hz"},
        {"data": ".1D-01-.2D-01 .3D+00-0.4D-02\n\n5.E-04\n\n"},
        {"data": DATA.rstrip() + " .0000E+00"},
        {"encoding": "cp1252", "newline": "\r\n"},
        {"encoding": "utf-16"},
        {"units": "The units are (g)", "size": "NPTS=  5, DT= .00500 SEC"},
        {"units": "Units: (g)"},
        {"units": "Units are in g"},
        {"units": "Acceleration [g]"},
        {"units": "1940\nsecond note\n\nValues in g", "size": "5 0.0050 NPTS, DT"},
        {"units": "ACCELERATION TIME HISTORY IN UNITS OF G,  PGA= .3 G, PGV= 31.7 CM/SEC, PGD= 9.1 CM"},
        {"size": "NPTS=    5, DT=   .0050 SEC,   0 POLE @  40.0 HZ"},
        {"size": "DT= 0.005 s, NPTS= 5"},
        {"units": "A note", "size": f"{SIZE}\nAccelerations in g"},
        {"data": f"*** Begin data ***\n{DATA}*** End Data ***\n"},
    ],
)
def test_reads_at2(tmp_path, parts):
    step, values = read_at2(at2(tmp_path, **parts))
    assert (step, values.tolist()) == (0.005, VALUES)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"size": "five points"}, "line 4: .* does not give the record's size"),
        ({"size": "NPTS= 5, DT= 0,005 SEC"}, "line 4: .* does not give the record's size"),
        ({"size": "NPTS= 5, DT= .05 MSEC"}, "line 4: .* does not give the record's size"),
        ({"size": "NPTS= 5, DT= 0 SEC"}, "line 4: DT is 0"),
        ({"size": "NPTS= 5, DT= 5 SEC"}, "line 4: DT is 5"),
        ({"size": "NPTS= 1, DT= .01 SEC"}, "line 4: NPTS is 1"),
        ({"units": "VELOCITY TIME SERIES IN UNITS OF CM/S"}, "line 3: .* not the VT2"),
        ({"units": "ACCELERATION IN UNITS OF GAL"}, "line 3"),
        ({"units": "Units: (cm/s2)\nScaled from a record in g"}, "line 3: .* not in g"),
        ({"units": "Units: g/10"}, "line 3: .* not in g"),
        ({"units": "Values in m/s2"}, "line 3: .* not in g"),
        ({"units": "PGA (g): 0.03"}, "no line of the header gives the unit"),
        ({"units": "A note"}, "no line of the header gives the unit"),
        ({"data": "0.1 0.2\n0.3 nan 0.5"}, "line 6: 'nan' is not a number"),
        ({"data": "0,1 0,2 0,3 0,4 0,5"}, "line 5: '0,1' is not a number"),
        ({"data": "0.1 .1234-100 0.3 0.4"}, "line 5: '.1234-100' is not a number"),
        ({"data": "1 2 3 4\n140.2"}, "line 6: 140.2 is over 10 g"),
        ({"data": "0.1 0.2\n0.3\n"}, "line 6: the file ends after 3 values"),
        ({"data": DATA + "0.1\n"}, "line 7: there are more than the 5 values"),
        ({"size": "", "data": ""}, "line 3: the file ends here"),
    ],
)
def test_a_bad_at2_file_is_refused_by_line(tmp_path, parts, message):
    with pytest.raises(InputError, match=rf"motion\.AT2: {message}"):
        read_at2(at2(tmp_path, **parts))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.AT2: cannot read"):
        read_at2(tmp_path / "absent.AT2")


def test_the_synthetic_record_follows_its_seed():
    assert np.array_equal(synthetic.__wrapped__(1).accelerations, synthetic(1).accelerations)
    assert not np.allclose(synthetic(2).accelerations, synthetic(1).accelerations)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_synthetic_record_has_the_sources_peak_and_leaves_the_ground_at_rest(seed):
    record = synthetic(seed)
    assert np.abs(record.accelerations).max() == pytest.approx(0.143)
    assert record.accelerations.sum() == pytest.approx(0, abs=1e-12)
    assert record.accelerations @ record.times == pytest.approx(0, abs=1e-11)


def test_shocks_are_scaled_and_40_seconds_apart(tmp_path):
    record = ground_motion(at2(tmp_path), scale=2, shocks=2)
    doubled = [2 * value for value in VALUES]
    assert record.accelerations.tolist() == doubled + [0] * 8000 + doubled + [0] * 400


def test_only_a_rest_is_crossed_in_long_steps():
    record = Record(0.01, np.concatenate([np.ones(50), np.zeros(1003), np.ones(50)]))
    instants = record.instants(1)
    assert instants[:249] == pytest.approx(record.times[:249])
    assert instants[-51:] == pytest.approx(record.times[-51:])
    assert np.diff(instants).max() == pytest.approx(0.2)
    assert record.instants(3)[::3] == pytest.approx(instants)


@pytest.mark.parametrize("constants", [{"shocks": 1.5}, {"shocks": 0}, {"seed": -1}])
def test_counts_must_be_whole(constants):
    with pytest.raises(RunFailed, match="must be a whole number"):
        ground_motion(**constants)


def test_without_openseespy_a_frame_says_what_to_install_and_the_rest_works():
    script = (
        "import sys; sys.modules['openseespy'] = None; import mdrm_nb; from mdrm_nb.cli import main;"
        "mdrm_nb.load('punching-shear').input_grid().evaluate(); main(['analyze', 'steel-frame'])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 2
    assert 'pip install ".[frames]"' in done.stderr
    assert "research, education and internal use" in done.stderr
    assert "Traceback" not in done.stderr
