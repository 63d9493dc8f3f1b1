"""Stress against strain along one direction, in MPa with tension positive. Neither material remembers its past."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mdrm_nb.arrays import Array


class State(NamedTuple):
    """What a strain causes. The stress is the energy's slope, and the tangent is the stress's."""

    energy: Array
    stress: Array
    tangent: Array


@dataclass(frozen=True)
class Concrete:
    """Hognestad's parabola up to `fc`, which then holds. Past `ft`, the stress falls by e in each `decay` of strain."""

    fc: float
    ft: float
    modulus: float
    decay: float

    def __call__(self, strain: Array) -> State:
        peak, cracking = 2 * self.fc / self.modulus, self.ft / self.modulus
        squeezed = np.clip(-strain / peak, 0, 1)
        crushed = np.maximum(-strain - peak, 0)
        stretched = np.clip(strain, 0, cracking)
        left = np.exp(-np.maximum(strain - cracking, 0) / self.decay)
        energy = self.fc * (peak * squeezed**2 * (1 - squeezed / 3) + crushed)
        energy += self.modulus * stretched**2 / 2 + self.ft * self.decay * (1 - left)
        stress = self.modulus * stretched * left - self.fc * squeezed * (2 - squeezed)
        return State(energy, stress, np.where(strain > cracking, -stress / self.decay, self.modulus * (1 - squeezed)))


@dataclass(frozen=True)
class Steel:
    """Elastic, then perfectly plastic."""

    fy: float
    modulus: float

    def __call__(self, strain: Array) -> State:
        stress = np.clip(self.modulus * strain, -self.fy, self.fy)
        energy = stress * (strain - stress / (2 * self.modulus))
        return State(energy, stress, np.where(np.abs(stress) < self.fy, self.modulus, 0.0))
