"""Ordinary responses: with a solver's noise, or with skewed, bounded, correlated or many inputs."""

import numpy as np
from numpy.typing import NDArray
from scipy import special

from hard.problem import Array, Kind, exponential, gumbel, lognormal, normal, numbered, stacked, uniform, weibull

NOISE, MARGINS = Kind("noise"), Kind("margin")
NOISE_SHARE = 0.05


def noise(spread: float, *inputs: Array) -> Array:
    """Normal noise for a response whose standard deviation is `spread`. The same inputs give the same value.

    The inputs' bits pass through the mixing step of SplitMix64 (Steele, Lea and Flood, 2014).
    """
    state: NDArray[np.integer] = np.zeros(np.shape(inputs[0]), dtype=np.uint64)
    for values in inputs:
        state = state ^ np.asarray(values, dtype=np.float64).view(np.uint64)
        state = (state ^ (state >> 30)) * 0xBF58476D1CE4E5B9
        state = (state ^ (state >> 27)) * 0x94D049BB133111EB
        state = state ^ (state >> 31)
    return NOISE_SHARE * spread * special.ndtri(((state >> 12) + 0.5) / 2**52)


@NOISE.fails(
    "above", 30, pressure=gumbel(5, 1), thickness=normal(12, 0.5), modulus=lognormal(70, 4), fixity=uniform(0.2, 0.8)
)
def meshed_panel(pressure: Array, thickness: Array, modulus: Array, fixity: Array) -> Array:
    bending = 5e5 * pressure * (1 - 0.6 * fixity) / (modulus * thickness**3)
    return bending / np.cbrt(1 + 0.1 * (bending / thickness) ** 2) + noise(3.51, pressure, thickness, modulus, fixity)


@NOISE.fails("below", 1, cohesion=lognormal(12, 4), angle=normal(27, 3))
def searched_slope(cohesion: Array, angle: Array) -> Array:
    friction = np.tan(np.radians(angle))
    return 0.018 * cohesion + 1.45 * friction + 0.09 * np.sqrt(cohesion * friction) + noise(0.155, cohesion, angle)


@NOISE.fails(
    "above",
    1,
    axial=normal(900, 110),
    wind=gumbel(40, 10),
    strength=lognormal(380, 27),
    modulus=normal(205, 8),
    bow=normal(0, 8),
    bolts=lognormal(135, 15),
    arm=normal(1, 0.05),
)
def column_or_base(
    axial: Array, wind: Array, strength: Array, modulus: Array, bow: Array, bolts: Array, arm: Array
) -> Array:
    moment = (wind + axial * np.abs(bow) / 1000) / (1 - axial / (22 * modulus))
    column = axial / (7.5 * strength) + moment / (0.7 * strength)
    base = (1.45 * wind - 0.03 * axial) / (bolts * arm)
    return np.maximum(column, base) + noise(0.0814, axial, wind, strength, modulus, bow, bolts, arm)


@NOISE.fails("above", 100, snow=gumbel(30, 7), dead=normal(40, 3), **numbered("bar", 23, lognormal(1, 0.12)))
def roof_sag(snow: Array, dead: Array, **bars: Array) -> Array:
    stiffness = stacked("bar", bars)
    shares = np.sin(np.linspace(0.2, np.pi - 0.2, len(bars))) ** 4
    return (snow + dead) * (shares @ (1 / stiffness)) / shares.sum() + noise(8.08, snow, dead, *stiffness)


@NOISE.fails(
    "below",
    0,
    shaft=lognormal(1500, 220),
    tip=lognormal(1000, 250),
    dead=normal(800, 60),
    live=gumbel(250, 60),
    bias=normal(1, 0.07),
)
def driven_pile(shaft: Array, tip: Array, dead: Array, live: Array, bias: Array) -> Array:
    return bias * (shaft + tip) - dead - live + noise(386, shaft, tip, dead, live, bias)


@MARGINS.fails("below", 0, strength=weibull(460, 38), stress=gumbel(135, 17))
def ceramic_rod(strength: Array, stress: Array) -> Array:
    return strength - stress


@MARGINS.fails(
    "below",
    0,
    {("cohesion", "angle"): -0.45, ("angle", "weight"): 0.35, ("vertical", "horizontal"): 0.5},
    cohesion=lognormal(20, 6),
    angle=lognormal(30, 2.4),
    weight=normal(19, 1),
    vertical=gumbel(420, 65),
    horizontal=gumbel(50, 14),
    width=uniform(1.9, 2.1),
)
def inclined_footing(
    cohesion: Array, angle: Array, weight: Array, vertical: Array, horizontal: Array, width: Array
) -> Array:
    friction = np.tan(np.radians(angle))
    factor = np.exp(np.pi * friction) * np.tan(np.radians(45 + angle / 2)) ** 2
    pressure = (factor - 1) * (cohesion / friction + weight * width * friction) + 0.8 * weight * factor
    return width * pressure * (1 - horizontal / vertical) ** 3 - vertical


@MARGINS.fails("below", 0, endurance=lognormal(1, 0.2), **numbered("storm", 99, exponential(1)))
def storm_damage(endurance: Array, **storms: Array) -> Array:
    return endurance - (stacked("storm", storms) ** 1.5).sum(axis=0) / 300


@MARGINS.fails("below", 0, housing=uniform(50.27, 50.47), **numbered("ring", 4, uniform(12.42, 12.58)))
def ring_stack(housing: Array, **rings: Array) -> Array:
    """Failure lies in a corner of the inputs' bounds."""
    return housing - stacked("ring", rings).sum(axis=0)


@MARGINS.fails(
    "below",
    0,
    {(f"layer{i}", f"layer{j}"): 0.7 ** (j - i) for i in range(1, 50) for j in range(i + 1, 50)},
    pull=gumbel(1300, 130),
    **numbered("layer", 49, lognormal(50, 17)),
)
def tension_pile(pull: Array, **layers: Array) -> Array:
    return np.linspace(0.5, 1.5, len(layers)) @ stacked("layer", layers) - pull


@MARGINS.fails(
    "below",
    0,
    {("diffusion", "surface"): 0.3},
    cover=normal(43, 8),
    diffusion=lognormal(22, 11),
    surface=lognormal(2.2, 0.8),
    critical=uniform(0.4, 1),
)
def chloride_ingress(cover: Array, diffusion: Array, surface: Array, critical: Array) -> Array:
    return critical - surface * special.erfc(cover / (2 * np.sqrt(50 * diffusion)))
