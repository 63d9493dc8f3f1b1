"""Expected values are the sources' printed rows, and the recomputation in tests/independent."""

import numpy as np
import pytest
from independent import textbook, worked
from pytest import approx

import mdrm_nb as md

RECOMPUTED = {
    "punching-shear": worked.punching_shear,
    "lognormal-product": worked.lognormal_product,
    "rc-beam": worked.rc_beam,
    "steam-tube": worked.steam_tube,
    "pipe-leak": worked.pipe_leak,
    "fire-beam": worked.fire_beam,
    "settlement": worked.settlement,
    "consolidation": worked.consolidation,
    "drains-triangular-printed": worked.drains_triangular_printed,
    "drains-square-printed": worked.drains_square_printed,
    "beam-vlasov-printed": worked.beam_vlasov_printed,
}
# fmt: off
PRINTED_CUTS = {
    "punching-shear": (4e-4, {
        "fc": [137.8345, 154.5429, 168.2099, 180.8469, 193.8834],
        "d": [80.8441, 123.9769, 168.2099, 217.4598, 277.8586],
        "c": [126.3095, 148.3283, 168.2099, 188.0915, 210.1102]}),
    "lognormal-product": (3e-4, {
        "X1": [4.532, 7.042, 10.484, 15.609, 24.253],
        "X2": [2.719, 5.526, 10.484, 19.890, 40.424],
        "X3": [18.460, 13.712, 10.484, 8.015, 5.954]}),
    "steam-tube": (2e-6, {
        "ae": [57.41342, 55.57616, 53.87291, 52.12433, 50.13052],
        "a0": [54.15485, 54.00774, 53.87327, 53.73721, 53.58464],
        "ag": [53.95469, 53.81473, 53.62827, 53.39213, 53.07935],
        "sf": [50.1272, 52.09563, 53.87291, 55.65019, 57.61863],
        "err": [50.22727, 52.14312, 53.87291, 55.60271, 57.51855]}),
    "pipe-leak": (2e-6, {
        "Ti": [225.7111, 387.111, 520.2763, 638.8314, 748.2347, 851.4321, 950.3128],
        "R": [399.3035, 218.2075, 478.3943, 452.0094, 444.2091, 440.4181, 438.152, 436.6302, 435.5278]}),
    "fire-beam": (3e-5, {
        "Gk": [85.95089, 84.78018, 83.72315, 82.66613, 81.49542],
        "Qk": [83.96775, 83.53526, 83.03436, 82.45614, 81.74571],
        "fy": [81.26324, 82.71321, 83.72315, 84.53547, 85.26778],
        "di": [52.9475, 66.77819, 82.44003, 101.9309, 129.2606],
        "rho": [82.7209, 83.2476, 83.72315, 84.1987, 84.7254],
        "ki": [144.3459, 109.6505, 85.55588, 66.761, 50.72781]}),
    "settlement": (2e-5, {
        "E": [0.140149532, 0.090193592, 0.060582613, 0.040693057, 0.026188122],
        "nu": [0.062928377, 0.060631235, 0.058099465, 0.055039295, 0.050899239]}),
    "consolidation": (2e-5, {
        "cv": [0.22914278, 0.3266736, 0.44995211, 0.61975288, 0.8835404],
        "H": [0.55695224, 0.51111765, 0.47576643, 0.44498897, 0.41523802]}),
}
# fmt: on


def analyzed(name):
    (found,) = md.load(name).analyze().to_dict()["responses"].values()
    return found


@pytest.mark.parametrize(
    ("name", "mean", "std"),
    [
        ("punching-shear", 169.29, 38.94),
        ("lognormal-product", 12.480, 8.059),
        ("pipe-leak", 438.36, 152.76),
        ("settlement", 0.063171855, 0.019097745),
        ("consolidation", 0.463897, 0.11378),
    ],
)
def test_the_recomputation_gives_the_printed_moments(name, mean, std):
    """The sources round their weights to five digits."""
    expected = RECOMPUTED[name]()
    assert (expected.mean, expected.std) == approx((mean, std), rel=2e-4)


@pytest.mark.parametrize(
    ("name", "entropy"), [("punching-shear", 5.0674), ("lognormal-product", 3.242), ("rc-beam", 5.9147)]
)
def test_the_recomputation_gives_the_printed_entropy(name, entropy):
    assert textbook.maxent(RECOMPUTED[name]()).entropy == approx(entropy, abs=5e-4)


@pytest.mark.parametrize("name", RECOMPUTED)
def test_moments_and_indices(name):
    found, expected = analyzed(name), RECOMPUTED[name]()
    assert (found["mean"], found["std"]) == approx((expected.mean, expected.std), rel=1e-6)
    assert found["primary"] == approx(expected.primary, abs=1e-6)
    assert found["total"] == approx(expected.total, abs=1e-6)


def test_moments_with_an_epistemic_parameter():
    found = analyzed("pipe-leak-epistemic")
    assert (found["mean"], found["std"]) == approx(worked.epistemic_pipe_leak_moments(), rel=1e-5)


@pytest.mark.parametrize(
    "name", ["punching-shear", "lognormal-product", "rc-beam", "steam-tube", "fire-beam", "settlement", "consolidation"]
)
def test_entropy(name):
    assert analyzed(name)["entropy"] == approx(textbook.maxent(RECOMPUTED[name]()).entropy, abs=5e-4)


@pytest.mark.parametrize("name", PRINTED_CUTS)
def test_grid_matches_the_printed_rows(name):
    rounding, printed = PRINTED_CUTS[name]
    cuts = md.load(name).input_grid().evaluate().cuts
    for varied, row in printed.items():
        assert cuts[varied][: len(row)] == approx(row, rel=rounding)


def test_punching_shear_tails():
    exact = [worked.punching_shear_below(100), 1 - worked.punching_shear_below(300)]
    assert [entry["probability"] for entry in analyzed("punching-shear")["failure"]] == approx(exact, rel=0.03)


def test_input_grid_is_laid_out_as_table_3_4():
    table = md.load("punching-shear").input_grid().table()
    frame = table.to_dataframe()
    assert list(frame["Varied"]) == ["fc"] * 5 + ["d"] * 5 + ["c"] * 5 + ["Cut point"]
    assert list(frame["d (mm)"][5:10]) == approx([47.62, 66.68, 83.90, 101.12, 120.18], abs=0.005)
    assert np.allclose(frame["b0"], 4 * (frame["d (mm)"] + frame["c (mm)"]))
    assert {table.columns[column] for row, column in table.marked if 5 <= row < 10} == {"d (mm)"}
    assert frame["Run"].nunique() == 13


def test_punching_codes_are_within_three_percent_of_tables_5_15_and_5_16():
    printed = {
        "ACI_SB1": (201.39, 14.81),
        "EC2_SB1": (210.67, 10.73),
        "CSCT_SB1": (228.57, 10.15),
        "ACI_SB4": (253.69, 19.29),
        "EC2_SB4": (262.54, 13.87),
        "CSCT_SB4": (329.13, 14.03),
    }
    result = md.load("punching-codes").analyze()
    for name, pair in printed.items():
        assert (result[name].moments.mean, result[name].moments.std) == approx(pair, rel=0.03)
