"""The steel beams of the thesis's chapter 5, whose sections it names but does not describe."""

from pytest import approx

import mdrm_nb as md


def three_plates(depth, width, flange, web):
    """The section factor in 1/m, heated all round, and the plastic modulus in m³, from sizes in mm."""
    inner = depth - 2 * flange
    factor = (2 * depth + 4 * width - 2 * web) / (2 * width * flange + inner * web)
    return 1000 * factor, (width * flange * (depth - flange) + web * inner**2 / 4) / 1e9


def test_the_back_fitted_section_factor_is_that_of_a_w200x42():
    assert md.load("fire-beam").constants["FV"] == approx(three_plates(205, 166, 11.8, 7.2)[0], abs=5e-5)


def test_the_unprotected_w360x900_has_the_printed_moments():
    inputs = {name: law for name, law in md.load("fire-beam").inputs.items() if name in ("Gk", "Qk", "fy")}
    constants = dict(zip(["FV", "Zx"], three_plates(531, 442, 106, 66), strict=True))
    formula = "0.54 * (905 - 690 * (Gk + 0.4*Qk) * 4.88^2 / (8 * Zx * fy) - 50) / FV^0.6"
    found = md.Study(inputs, formula, constants=constants).input_grid().evaluate().moments()
    assert (round(found.mean, 1), round(found.std, 3)) == (69.3, 0.015)
