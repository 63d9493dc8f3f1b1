"""The concrete slab and column in the standard fire, by finite volumes and fibres. N, mm and °C; EN 1992-1-2."""

from functools import cache

import numpy as np
from scipy import interpolate, optimize

HUNDREDS = [20, *range(100, 1300, 100)]
PEAK_STRAIN = np.array([2.5, 4, 5.5, 7, 10, 15, 25, 25, 25, 25, 25, 25, 25]) / 1000
LAST_STRAIN = np.linspace(0.02, 0.05, 13)
CONCRETE = [50, 100, 250, 300, 400, 800, 900, 1000, 1100, 1200], [1, 0.9, 0.9, 0.85, 0.75, 0.15, 0.08, 0.04, 0.01, 0]
YIELD = [1, 1, 1, 1, 1, 0.78, 0.47, 0.23, 0.11, 0.06, 0.04, 0.02, 0]
PROPORTIONAL = [1, 1, 0.81, 0.61, 0.42, 0.36, 0.18, 0.07, 0.05, 0.04, 0.02, 0.01, 0]
MODULUS = [1, 1, 0.9, 0.8, 0.7, 0.6, 0.31, 0.13, 0.09, 0.07, 0.04, 0.02, 0]


@cache
def temperatures(depth, dimensions, minutes, far_film):
    """By distance from each heated face, in explicit steps. The far faces lose `far_film` W/m²K to the room."""
    depths, size = np.linspace(0, depth / 1000, round(depth / 2.5) + 1, retstep=True)
    widths = size * np.r_[0.5, np.ones(len(depths) - 2), 0.5]
    t, step = np.full([len(depths)] * dimensions, 20.0), 0.5
    for seconds in np.arange(step / 2, 60 * minutes, step):
        gas, face, between = 20 + 345 * np.log10(8 * seconds / 60 + 1), t[..., :1], (t[..., 1:] + t[..., :-1]) / 200
        fire = 25 * (gas - face) + 0.7 * 5.67e-8 * ((gas + 273.15) ** 4 - (face + 273.15) ** 4)
        inside = -(1.36 - 0.136 * between + 0.0057 * between**2) * np.diff(t) / size
        gain = -np.diff(np.concatenate([fire, inside, far_film * (t[..., -1:] - 20)], axis=-1)) / widths
        specific = np.where(t > 100, np.interp(t, [115, 200, 400], [1470, 1000, 1100]), 900)
        density = 2300 * np.interp(t, [115, 200, 400, 1200], [1, 0.98, 0.95, 0.88])
        # A square's field is symmetric, so the flow the other way is the transpose.
        t = t + step * (gain if dimensions == 1 else gain + gain.T) / (specific * density)
    return interpolate.RegularGridInterpolator([1000 * depths] * dimensions, t)


def _scatter(t, deviations, largest_cov, reached_at):
    return 1 + deviations * largest_cov * np.minimum((t - 20) / (reached_at - 20), 1)


def slab_capacity(fc, fy, ky, c, As):
    """In kNm, after four hours."""
    (t,) = temperatures(200, 1, 240, far_film=9)([c + 5])
    tension = As * fy * np.interp(t, HUNDREDS, YIELD) * _scatter(t, ky, 0.052, 500)
    return (tension * (195 - c) - tension**2 / (2000 * fc)) / 1e6


def _concrete_stress(shortening, t):
    strain = np.maximum(shortening + np.minimum(9e-6 * t + 2.3e-11 * t**3 - 1.8e-4, 0.014), 0)
    peak, last = np.interp(t, HUNDREDS, PEAK_STRAIN), np.interp(t, HUNDREDS, LAST_STRAIN)
    rising = 3 * strain * peak**2 / (2 * peak**3 + strain * strain * strain)
    return np.interp(t, *CONCRETE) * np.where(strain < peak, rising, np.maximum(last - strain, 0) / (last - peak))


def _steel_stress(shortening, t, fy):
    strain = shortening + (1.2e-5 * t + 0.4e-8 * t**2 - 2.416e-4 if t < 750 else max(0.011, 2e-5 * t - 6.2e-3))
    top, knee = fy * np.interp(t, HUNDREDS, YIELD), fy * np.interp(t, HUNDREDS, PROPORTIONAL)
    modulus = 2e5 * np.interp(t, HUNDREDS, MODULUS)
    span = 0.02 - knee / modulus
    c = (top - knee) ** 2 / (span * modulus - 2 * (top - knee))
    a, b = np.sqrt(span * (span + c / modulus)), np.sqrt(c * span * modulus + c**2)
    curved = knee - c + b / a * np.sqrt(a**2 - np.clip(0.02 - abs(strain), 0, span) ** 2)
    return np.where(abs(strain) < knee / modulus, modulus * strain, np.sign(strain) * curved)


class Column:
    """300 mm square with a 32 mm bar in each corner, and pinned at both ends."""

    def __init__(self, fc, fy, kc, ky, c, As, minutes, length):
        field, axis = temperatures(150, 2, minutes, far_film=0), c + 16
        across, self.levers = (grid.ravel() for grid in np.meshgrid(np.arange(5, 150, 10), np.arange(-145, 150, 10)))
        self.bar_t = float(field((axis, axis)))
        # Two more fibres, of negative area, take out the concrete where the bars are.
        self.t = np.r_[field((150 - across, 150 - abs(self.levers))), self.bar_t, self.bar_t]
        self.levers = np.r_[self.levers, 150 - axis, axis - 150]
        self.strengths = fc * _scatter(self.t, kc, 0.045, 700) * np.r_[np.full(len(across), 200), -As / 2, -As / 2]
        self.fy, self.As, self.length = fy * _scatter(self.bar_t, ky, 0.052, 500), As, length

    def _fibre_forces(self, axial, curvatures):
        shortening = axial[:, None] + np.outer(curvatures, self.levers)
        forces = self.strengths * _concrete_stress(shortening, self.t)
        forces[:, -2:] += self.As / 2 * _steel_stress(shortening[:, -2:], self.bar_t, self.fy)
        return forces

    def largest_eccentricity(self, load):
        """Of a load in kN; 0 if the column buckles under it."""
        curvatures = 2e-4 * np.linspace(0, 1, 41) ** 2
        low, high = np.full(41, -0.04), np.zeros(41)
        for _ in range(20):
            axial = (low + high) / 2
            forces = self._fibre_forces(axial, curvatures)
            enough = forces.sum(axis=1) > 1000 * load
            low, high = np.where(enough, low, axial), np.where(enough, axial, high)
        arms = forces @ self.levers / (1000 * load)
        rising = np.logical_and.accumulate((high < 0) & (np.diff(arms, prepend=-np.inf) > 0))
        arms, curvatures = arms[rising], curvatures[rising]
        # From mid-height to the pin, for many offsets at mid-height at once.
        offsets, slopes, step = np.linspace(0, arms[-1], 400), 0, self.length / 200
        for _ in range(100):
            offsets = offsets + slopes * step / 2
            slopes = slopes - np.interp(offsets, arms, curvatures) * step
            offsets = offsets + slopes * step / 2
        return max(offsets.max(), 0)

    def largest_load(self, eccentricity):
        return optimize.brentq(lambda load: self.largest_eccentricity(load) - eccentricity, 200, 1500, rtol=1e-4)
