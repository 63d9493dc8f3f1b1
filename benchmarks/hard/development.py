"""The hard problems on which refinement and confirmation were tuned.

Up to `dev_four_in_parallel` they are well-known test functions, as gathered for the black-box reliability challenge
of Rózsás and Slobbe (2019), some with other numbers. The rest are ours.
"""

import numpy as np

from hard.problem import Array, Kind, exponential, gumbel, lognormal, normal, numbered, stacked, uniform

TUNED = Kind("development")
U = normal(0, 1)
TWO, THREE = {"a": U, "b": U}, {"a": U, "b": U, "c": U}
ROOT_2 = np.sqrt(2)


def _noise(*columns: Array) -> Array:
    """Of unit variance, and the same for the same inputs."""
    mixed = sum((12.9898 + 7.233 * k) * column for k, column in enumerate(columns))
    return np.sqrt(12) * (np.sin(mixed) * 43758.5453 % 1 - 0.5)


@TUNED.fails("below", 0, **TWO)
def dev_four_branches(a: Array, b: Array) -> Array:
    bowl = 3 + 0.1 * (a - b) ** 2 - np.abs(a + b) / ROOT_2
    return np.minimum(bowl, 7 / ROOT_2 - np.abs(a - b))


@TUNED.fails("below", 0, **TWO)
def dev_quartic_ridge(a: Array, b: Array) -> Array:
    return 2 - b + 256 * a**4


@TUNED.fails("below", 0, a=normal(10, 3), b=normal(10, 3))
def dev_slanted_ridge(a: Array, b: Array) -> Array:
    return 2.5 - 0.2357 * (a - b) + 0.00463 * (a + b - 20) ** 4


@TUNED.fails("below", 0, **TWO)
def dev_narrow_wedge(a: Array, b: Array) -> Array:
    return np.maximum(a**2 - 8 * b + 16, -16 * a + b + 32)


@TUNED.fails("below", 0, a=normal(78064, 11710), b=normal(0.0104, 0.00156))
def dev_hyperbola(a: Array, b: Array) -> Array:
    return a * b - 146.14


@TUNED.fails("below", 0, **THREE)
def dev_two_planes(a: Array, b: Array, c: Array) -> Array:
    return np.minimum(3 * np.sqrt(3) - a - b - c, 3 - c)


@TUNED.fails("below", 0, **TWO)
def dev_bump_or_product(a: Array, b: Array) -> Array:
    return np.minimum(2 - b + np.exp(-0.1 * a**2) + (0.2 * a) ** 4, 4.5 - a * b)


@TUNED.fails("below", 0, a=normal(1.5, 1), b=normal(2.5, 1))
def dev_sine_wave(a: Array, b: Array) -> Array:
    return np.sin(2.5 * a) + 2 - (a**2 + 4) * (b - 1) / 20


@TUNED.fails("below", 8.951, **numbered("x", 20, exponential(1)))
def dev_twenty_exponentials(**x: Array) -> Array:
    return stacked("x", x).sum(axis=0)


@TUNED.fails("below", 0, a=uniform(-1, 1), b=uniform(-1, 1))
def dev_half_of_all(a: Array, b: Array) -> Array:
    gap = np.abs(a - b)
    return np.minimum(0.2 + 0.6 * gap**4 - gap / ROOT_2, 5 / ROOT_2 - 2.2 - gap)


@TUNED.fails("below", 0, **TWO)
def dev_cubic_or_disc(a: Array, b: Array) -> Array:
    return np.minimum(np.maximum(3 - a**2 + b**3, 2 - a - 8 * b), (a + 3) ** 2 + (b + 3) ** 2 - 4)


@TUNED.fails("below", 0, **numbered("x", 100, U))
def dev_hundred_squares(**x: Array) -> Array:
    first, *rest = stacked("x", x)
    return 0.1 * np.sum(np.square(rest), axis=0) - first - 6


@TUNED.fails("above", 3, **TWO)
def dev_flat_product(a: Array, b: Array) -> Array:
    return a * b


@TUNED.fails("below", 0, **TWO)
def dev_parabola_or_line(a: Array, b: Array) -> Array:
    return np.minimum(8 - a**2 - b, 6 - a / 5 - b)


@TUNED.fails("above", 5 * np.sqrt(10), **numbered("x", 10, U))
def dev_rare_sum(**x: Array) -> Array:
    return stacked("x", x).sum(axis=0)


@TUNED.fails("below", 0, **TWO)
def dev_changing_slopes(a: Array, b: Array) -> Array:
    return np.minimum(np.where(a <= 3.5, 0.85 - 0.1 * a, 4 - a), np.where(b <= 2, 2.3 - b, 0.5 - 0.1 * b))


@TUNED.fails("above", 12.5, **TWO)
def dev_four_corners(a: Array, b: Array) -> Array:
    return np.abs(a * b)


@TUNED.fails("below", 0, **numbered("x", 5, U))
def dev_four_in_parallel(**x: Array) -> Array:
    u = stacked("x", x)
    return np.max(np.array([[2.677], [2.5], [2.323], [2.25]]) - u[:-1] - u[1:], axis=0)


@TUNED.fails("below", 0, **numbered("m", 5, lognormal(134.9, 13.49)), h=lognormal(50, 15), v=gumbel(40, 12))
def dev_three_mechanisms(h: Array, v: Array, **moments: Array) -> Array:
    a, b, c, d, e = stacked("m", moments)
    return np.min([a + b + d + e - 5 * h, a + 2 * c + 2 * d + e - 5 * h - 5 * v, b + 2 * c + d - 5 * v], axis=0)


@TUNED.fails("below", 0, r=lognormal(10, 1), t=normal(1, 0.08), g=normal(2, 0.2), q=gumbel(2.5, 0.7))
def dev_noisy_margin(r: Array, t: Array, g: Array, q: Array) -> Array:
    return r * t - g - q + 0.05 * 1.47 * _noise(r, t, g, q)


@TUNED.fails("above", 63, **numbered("x", 50, lognormal(1, 0.5)))
def dev_noisy_fifty(**x: Array) -> Array:
    values = stacked("x", x)
    return values.sum(axis=0) + 0.05 * 3.54 * _noise(*values)


@TUNED.fails("above", 4.6, **THREE, d=U)
def dev_jump_off_the_axes(a: Array, b: Array, c: Array, d: Array) -> Array:
    return 0.8 * a + 0.5 * c + 0.3 * d + np.where(a + b > 3.2, 1.8, 0.0)


@TUNED.fails("above", 9, **THREE)
def dev_flat_triple(a: Array, b: Array, c: Array) -> Array:
    return a * b * c


@TUNED.fails("above", 4, **THREE, d=U, e=U, f=U)
def dev_hidden_second_mode(a: Array, b: Array, c: Array, d: Array, e: Array, f: Array) -> Array:
    return np.maximum(0.8 * a + 0.6 * b, 1.9 * (c + d - e + f) / 2 - 3)


@TUNED.fails("above", 3.9, **THREE, d=U)
def dev_ripples(a: Array, b: Array, c: Array, d: Array) -> Array:
    return (a + b + c + d) / 2 + 0.5 * np.sin(2.5 * (a - b)) + 0.3 * np.cos(3 * c)


@TUNED.fails("above", 3.6, **numbered("x", 24, U))
def dev_three_modes_of_many(**x: Array) -> Array:
    return np.max(stacked("x", x).reshape(3, 8, -1).sum(axis=1), axis=0) / np.sqrt(8)


@TUNED.fails("above", 0.6, **THREE, d=U)
def dev_gap_closes(a: Array, b: Array, c: Array, d: Array) -> Array:
    return np.maximum(0, a + 0.9 * b - 0.8 * c + 0.7 * d - 4.6)


@TUNED.fails(
    "below", 0, m=normal(1, 0.05), k=normal(1.1, 0.1), r=normal(0.5, 0.05), f=normal(0.6, 0.1), t=normal(1, 0.2)
)
def dev_oscillator(m: Array, k: Array, r: Array, f: Array, t: Array) -> Array:
    return 3 * r - np.abs(2 * f / k * np.sin(np.sqrt(k / m) * t / 2))


@TUNED.fails("below", 1, **numbered("r", 6, lognormal(2.4, 0.3)), s=gumbel(1, 0.15), t=lognormal(1, 0.1))
def dev_weakest_of_six(s: Array, t: Array, **r: Array) -> Array:
    return np.min(stacked("r", r) * np.linspace(1, 1.15, 6)[:, None], axis=0) / (s * t)


@TUNED.fails("above", 3.8, **numbered("x", 12, U))
def dev_two_modes_of_twelve(**x: Array) -> Array:
    first, second = stacked("x", x).reshape(2, 6, -1).sum(axis=1) / np.sqrt(6)
    return np.maximum(first, 1.5 * second - 1.8)


@TUNED.fails(
    "below", 1, r=lognormal(3, 0.4), s=gumbel(1, 0.2), k=lognormal(1, 0.2), e=normal(1, 0.15), g=normal(1, 0.1)
)
def dev_brittle_step(r: Array, s: Array, k: Array, e: Array, g: Array) -> Array:
    return r * np.where(k * g < 0.62 * e, 0.6, 1.0) / (s * g)


@TUNED.fails("above", 4.2, **numbered("x", 8, U))
def dev_hidden_product_mode(**x: Array) -> Array:
    u = stacked("x", x)
    return np.maximum(u[:5].sum(axis=0) / np.sqrt(5), 0.45 * u[5] * (u[6] - u[7]) - 0.8)


PROBLEMS = TUNED.problems
