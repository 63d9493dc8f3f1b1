"""Pushing a plate's column down, and finding where the load meets a resistance. In N and mm."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, solveh_banded
from scipy.optimize import brentq

from mdrm_nb.arrays import Array
from mdrm_nb.examples.models.slabs.plate import Balance, Plate, Section
from mdrm_nb.runs.solver import RunFailed
from mdrm_nb.threads import one_thread

# Newton's method stops when its next step would release less than this share of the energy.
_SETTLED = 1e-11
_ITERATIONS, _HALVINGS = 200, 30
# Shares of the uncracked stiffness, of which the least that makes the tangent positive is added to it.
_STIFFENINGS = (0, *np.geomspace(1e-6, 1, 13))
_FIRST_DEFLECTION, _GROWTH = 4.0, 1.6
# Past this slope a theory of small deflections means nothing.
_MOST_ROTATION = 0.2


class Point(NamedTuple):
    """A point of the load-deflection curve."""

    deflection: float
    load: float
    rotation: float
    shape: Array


class Loading:
    """One plate of one section. Each search for equilibrium starts from the points that are already known."""

    def __init__(self, plate: Plate, section: Section) -> None:
        self.plate, self.section = plate, section
        rest = np.zeros(plate.size)
        self._uncracked = plate.balance(section, rest).stiffness
        self._known = {0.0: Point(0.0, 0.0, 0.0, rest)}

    @one_thread()
    def at(self, deflection: float) -> Point:
        if deflection not in self._known:
            shape, balance = self._settle(self._guess(deflection))
            self._known[deflection] = Point(deflection, balance.load, self.plate.rotation(shape), shape)
        return self._known[deflection]

    def until(self, resistance: Callable[[float], float]) -> Point:
        """Where the load meets `resistance`, which is a function of the rotation."""

        def spare(deflection: float) -> float:
            point = self.at(deflection)
            return resistance(point.rotation) - point.load

        low, high = 0.0, _FIRST_DEFLECTION
        while spare(high) > 0:
            if self.at(high).rotation > _MOST_ROTATION:
                raise RunFailed(f"the slab has not punched at a rotation of {_MOST_ROTATION}. Check its steel")
            low, high = high, _GROWTH * high
        return self.at(brentq(spare, low, high, rtol=1e-6))

    def _guess(self, deflection: float) -> Array:
        if len(self._known) == 1:
            # So small a push cracks nothing, so one step gives the elastic shape.
            nudge = np.append(np.zeros(self.plate.size - 1), 1e-9)
            nudge[:-1] -= solveh_banded(self._uncracked, self.plate.balance(self.section, nudge).unbalanced, lower=True)
            return nudge * deflection / nudge[-1]
        near, far = sorted(self._known.values(), key=lambda point: abs(point.deflection - deflection))[:2]
        share = (deflection - near.deflection) / (far.deflection - near.deflection)
        return near.shape + share * (far.shape - near.shape)

    def _settle(self, shape: Array) -> tuple[Array, Balance]:
        """Newton's method, with each step shortened until it lowers the energy."""
        balance = self.plate.balance(self.section, shape)
        for _ in range(_ITERATIONS):
            step = self._downhill(balance)
            release = -step[:-1] @ balance.unbalanced
            if release <= _SETTLED * balance.energy:
                return shape, balance
            for length in 0.5 ** np.arange(_HALVINGS):
                trial = self.plate.balance(self.section, shape + length * step)
                if trial.energy < balance.energy - 1e-4 * length * release:
                    break
            shape, balance = shape + length * step, trial
        raise RunFailed(f"the slab found no equilibrium at a deflection of {shape[-1]:.3g} mm")

    def _downhill(self, balance: Balance) -> Array:
        for share in _STIFFENINGS:
            try:
                stiffness = balance.stiffness + share * self._uncracked
                return np.append(-solveh_banded(stiffness, balance.unbalanced, lower=True, check_finite=False), 0)
            except LinAlgError:
                continue
        raise RunFailed("the cracked concrete sheds its stress too fast to follow. Check ft and Gf")
