"""The sources' worked examples, by the textbook M-DRM with full-precision weights."""

import numpy as np
from scipy import integrate, special, stats

from independent.laws import expectation, hermite_rule, lognormal, normal, weibull
from independent.textbook import cuts, printed_cuts


def punching_shear():
    laws = {"fc": normal(31, 3.57), "d": normal(83.9, 12.7), "c": normal(153, 20.66)}
    return cuts(lambda fc, d, c: 0.38 * np.sqrt(fc) * 4 * (c + d) * d / 1000, laws)


def punching_shear_below(load, mean_depth=83.9):
    """The true probability of a lower resistance, with no M-DRM: the depth that `load` needs is a quadratic's root."""

    def too_shallow(fc, c):
        return normal(mean_depth, 12.7).cdf((np.sqrt(c**2 + 1000 * load / (0.38 * np.sqrt(fc))) - c) / 2)

    return expectation(too_shallow, [normal(31, 3.57), normal(153, 20.66)], 15)


def lognormal_product():
    laws = {"X1": lognormal(3, 0.9), "X2": lognormal(4, 2), "X3": lognormal(2, 0.4)}
    return cuts(lambda X1, X2, X3: 2 * X1 * X2 / X3, laws, scheme="median")


def rc_beam():
    laws = {"As": lognormal(1260, 252), "fy": lognormal(300, 60), "d": lognormal(770, 154)}
    laws |= {"k": lognormal(0.35, 0.035), "fc": weibull(25, 5), "b": normal(200, 40)}
    return cuts(lambda As, fy, d, k, fc, b: As * fy * (d - k * As * fy / (fc * b)) / 1e6, laws)


def steam_tube():
    return cuts(*steam_tube_problem())


def steam_tube_problem():
    def pressure(ae, a0, ag, sf, err):
        depth = (ae + a0 + ag) / 100
        return (1.334 * np.sqrt(1 - depth) - 0.3668 + 2.277 * depth * 1.13 / 40 + err) * sf * 2 * 1.13 / (15.94 - 1.13)

    laws = {"ae": normal(0, 2.551067), "a0": lognormal(28, 0.2), "ag": stats.weibull_min(1.43595, scale=0.319793)}
    return pressure, laws | {"sf": normal(452, 11), "err": normal(0, 0.0185)}


def pipe_leak(shape=3):
    return cuts(*pipe_leak_problem(shape), points=15)


def pipe_leak_problem(shape=3):
    return lambda Ti, R: Ti + 40 / R, {"Ti": stats.weibull_min(shape, scale=480), "R": normal(5, 1)}


def pipe_leak_entropy():
    """The true one, with no M-DRM: the density is that of Ti, shifted by each time of growth and averaged."""
    laws, months = pipe_leak_problem()[1], np.linspace(0, 2000, 4001)
    rates, weights = hermite_rule(laws["R"], 7)
    return integrate.trapezoid(special.entr(laws["Ti"].pdf(months[:, None] - 40 / rates) @ weights), months)


def epistemic_pipe_leak_moments():
    """The mean and standard deviation, with an outer Gauss rule over the Weibull shape."""
    shapes, weights = hermite_rule(normal(3.5, 0.5), 15)
    mean, square = weights @ [[inner.moment(1), inner.moment(2)] for inner in map(pipe_leak, shapes)]
    return mean, np.sqrt(square - mean**2)


FIRE_BEAM = {
    "Gk": normal(5.4075, 0.54075),
    "Qk": weibull(0.876, 0.6 * 0.876),
    "fy": normal(380e3, 0.08 * 380e3),
    "di": lognormal(0.0127, 0.2 * 0.0127),
    "rho": normal(300, 0.29 * 300),
    "ki": lognormal(0.12, 0.24 * 0.12),
}


def fire_resistance(Gk, Qk, fy, di, rho, ki):
    load_ratio = (Gk + 0.4 * Qk) * 4.88**2 / 8 / (445e-6 * fy)
    return 40 * (905 - 690 * load_ratio - 140) * (di / ki / 202.8455) ** 0.77 + 15 * rho * di**2 / (5 * ki)


def fire_beam():
    return cuts(fire_resistance, FIRE_BEAM)


def settlement(modulus_cov=0.3):
    laws = {"E": lognormal(10500, modulus_cov * 10500), "nu": lognormal(0.45, 0.07 * 0.45)}
    return cuts(lambda E, nu: 382 * 2 * (1 - nu**2) / E, laws)


def consolidation():
    laws = {"cv": lognormal(0.2, 0.1), "H": normal(3, 0.15306)}
    return cuts(lambda cv, H: 4 / H * np.sqrt(2 * cv / np.pi), laws)


def drains_triangular_printed():
    """The thesis's Table 6.12."""
    return printed_cuts(
        1.455066313,
        smear=[3.46623961, 2.249047331, 1.52981011, 1.040849378, 0.701820931],
        spacing=[1.320787826, 1.395962018, 1.455066313, 1.499681671, 1.541008111],
    )


def drains_square_printed():
    """The thesis's Table 6.16."""
    return printed_cuts(
        1.534455825,
        smear=[3.675785887, 2.379341088, 1.613944511, 1.094331675, 0.73277109],
        spacing=[1.400554796, 1.480486878, 1.534455825, 1.580517773, 1.618017173],
    )


def beam_vlasov_printed():
    """The thesis's Table 6.21."""
    return printed_cuts(
        0.000718202,
        Es=[0.00145803, 0.001023777, 0.000743463, 0.000540816, 0.000381271],
        nu=[0.00095386, 0.000852139, 0.000722201, 0.000533294, 0.00018069],
    )
