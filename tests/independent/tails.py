"""True probabilities for the models on which M-DRM's check runs must raise a doubt."""

import numpy as np
from scipy import integrate, optimize

from independent.laws import expectation, gumbel, hermite_rule, lognormal, normal


def nested_roots_below(limit):
    """Of 3.07 (0.62 √(0.6 (a² b)² + 0.4 (0.58 √c + 0.42 a)²) + 0.38 d) - e², which is linear in d."""

    def given(a, b, c, e):
        root = np.sqrt(0.6 * (a**2 * b) ** 2 + 0.4 * (0.58 * np.sqrt(c) + 0.42 * a) ** 2)
        return normal(1, 0.167).cdf(((limit + e**2) / 3.07 - 0.62 * root) / 0.38)

    return expectation(given, [normal(1, 0.124), lognormal(1, 0.281), normal(1, 0.037), normal(1, 0.113)])


def ten_products_above(limit):
    """Of the sum of ten products of a Gumbel (1, 0.3) and a lognormal (1, 0.2), by convolution."""
    centres, step = np.linspace(0, 40, 2**14, retstep=True)
    factors, weights = hermite_rule(lognormal(1, 0.2), 30)
    masses = step * gumbel(1, 0.3).pdf(centres[:, None] / factors) / factors @ weights
    return np.fft.irfft(np.fft.rfft(masses) ** 10)[centres > limit].sum()


def springs_in_series_below(limit):
    """Of 1 / (1/a + 1/b + 1/c), for lognormals (1, 0.4)."""
    law = lognormal(1, 0.4)
    return expectation(lambda b, c: law.cdf(1 / np.maximum(1 / limit - 1 / b - 1 / c, 1e-9)), [law, law], 100)


def cubic_margin_below(limit):
    """Of x1³ + x1² x2 + x2³ - 18, which grows with x2."""

    def given(x1):
        x2 = optimize.brentq(lambda x2: x1**3 + x1**2 * x2 + x2**3 - 18 - limit, -100, 100)
        return normal(10, 5).pdf(x1) * normal(9.9, 5).cdf(x2)

    return integrate.quad(given, -30, 50)[0]
