"""Equilibrium of half a symmetric frame in its deflected shape, in N and mm.

The half is a chain of short segments from a base to the axis of symmetry, where it may move only up and down. Statics
gives every segment's forces from the thrust and the moment on that axis. Newton's method finds those two, and each
segment's strain and curvature, so that the sections carry their forces and the chain ends on the axis without turning.
Points and forces are complex numbers, x + iy. Shortening and anticlockwise turning are positive.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from mdrm_nb.arrays import Array
from mdrm_nb.runs.solver import RunFailed

SEGMENTS = 20
_MOST_STEPS = 60
# In strain at a section's face: the most that one step may change, and the change that counts as none.
_LONGEST_STEP, _SETTLED = 4e-3, 1e-8


class Section(Protocol):
    """`free_strain` is near the strain at which it carries no force, and is where the search starts."""

    depth: float
    free_strain: float

    def respond(self, deformations: Array) -> tuple[Array, Array]:
        """The axial force and the moment for each row of strain and curvature, and their 2 by 2 tangents."""


@dataclass(frozen=True)
class Member:
    """It runs from the end of the member before, by `reach`. Both loads act downwards."""

    section: Section
    reach: complex
    line_load: float = 0.0
    end_load: float = 0.0


@dataclass(frozen=True)
class Equilibrium:
    """The thrust across the axis of symmetry, and a row for each member of its nodes, their movements and moments."""

    thrust: float
    nodes: NDArray[np.complex128]
    movements: NDArray[np.complex128]
    moments: Array


def solve(members: Sequence[Member], fixed: bool = True, segments: int = SEGMENTS) -> Equilibrium:
    """The stable equilibrium, on a `fixed` base or a pinned one. A frame that has none fails the run."""
    chain = _Chain(members, segments)
    # The unknowns: each segment's strain and curvature, the thrust, the moment on the axis, and the base's rotation.
    starts = np.repeat([(member.section.free_strain, 0) for member in members], segments, axis=0)
    state = np.append(starts, np.zeros(3))
    free = slice(-1 if fixed else None)
    half_depths = np.repeat([member.section.depth / 2 for member in members], segments)
    for _ in range(_MOST_STEPS):
        misfit, tangent = chain.linearised(state)
        try:
            step = np.linalg.solve(tangent[free, free], -misfit[free])
        except np.linalg.LinAlgError:
            break
        strains, curvatures = np.abs(step[: starts.size]).reshape(-1, 2).T
        change = (strains + half_depths * curvatures).max()
        state[free] += step * _LONGEST_STEP / max(change, _LONGEST_STEP)
        if change < _SETTLED:
            if _is_stable(tangent[free, free]):
                return chain.equilibrium(state)
            break
    raise RunFailed("no stable equilibrium was found: the frame may have collapsed, or formed a hinge. Check its loads")


def _is_stable(tangent: Array) -> bool:
    """Whether the energy is least here. The two conditions on the axis give two negative pivots, and no more may."""
    _, pivots, _ = linalg.ldl(tangent)
    return int((linalg.eigvalsh_tridiagonal(np.diag(pivots), np.diag(pivots, -1)) < 0).sum()) == 2


class _Chain:
    def __init__(self, members: Sequence[Member], segments: int) -> None:
        self._sections = [member.section for member in members]
        # Segments are shortest at a member's ends, where it yields first.
        shares = np.diff(1 - np.cos(np.linspace(0, np.pi, segments + 1))) / 2
        self._chords = np.outer([member.reach for member in members], shares).ravel().astype(complex)
        self._lengths = np.abs(self._chords)
        spread = np.repeat([member.line_load for member in members], segments) * self._lengths
        at_ends = np.outer([member.end_load for member in members], np.arange(segments) == segments - 1).ravel()
        self._loads_beyond = _sum_onwards(spread + at_ends) - spread / 2
        # A segment turns by all the curvature before it, and half of its own.
        self._turning = (np.tri(len(self._lengths)) - np.eye(len(self._lengths)) / 2) * self._lengths

    def linearised(self, state: Array) -> tuple[Array, Array]:
        """The energy's gradient, which is zero in equilibrium, and its matrix of second derivatives."""
        count, lengths = len(self._lengths), self._lengths
        deformations = state[:-3].reshape(len(self._sections), -1, 2)
        responses = [section.respond(rows) for section, rows in zip(self._sections, deformations, strict=True)]
        carried, stiffnesses = (np.concatenate(parts) for parts in zip(*responses, strict=True))
        directions, chords, forces = self._deflected(state)
        # Along a chord and across it: the force's work, and its moment.
        unstrained, strained = directions.conj() * forces, chords.conj() * forces
        # How each segment's rotation and strain, and the last node's rotation, follow from the unknowns.
        rotation, strain = np.zeros((2, count, len(state)))
        rotation[:, 1:-3:2], rotation[:, -1], strain[:, :-3:2] = self._turning, 1, np.eye(count)
        last_rotation = np.append(np.column_stack([np.zeros(count), lengths]), [0, 0, 1])

        misfit = np.append(lengths[:, None] * carried, np.zeros(3))
        misfit += unstrained.real @ strain - strained.imag @ rotation - state[-2] * last_rotation
        misfit[-3:-1] = (chords - self._chords).sum().real, -last_rotation @ state

        coupling = strain.T @ (unstrained.imag[:, None] * rotation)
        coupling[-3] = -directions.real @ strain - chords.imag @ rotation
        coupling[-2] = -last_rotation
        tangent = coupling + coupling.T + rotation.T @ (strained.real[:, None] * rotation)
        pairs = np.arange(2 * count).reshape(-1, 2)
        tangent[pairs[:, :, None], pairs[:, None]] += lengths[:, None, None] * stiffnesses
        return misfit, tangent

    def equilibrium(self, state: Array) -> Equilibrium:
        _, chords, forces = self._deflected(state)
        nodes, movements = (np.append(0, np.cumsum(steps)) for steps in (self._chords, chords - self._chords))
        moments = state[-2] + np.append(_sum_onwards((chords.conj() * forces).imag), 0)
        segments = len(chords) // len(self._sections)
        rows = segments * np.arange(len(self._sections))[:, None] + np.arange(segments + 1)
        return Equilibrium(float(state[-3]), nodes[rows], movements[rows], moments[rows])

    def _deflected(self, state: Array) -> NDArray[np.complex128]:
        """Each segment's chord when turned, and when strained as well, and the sum of the forces beyond it."""
        strains, curvatures = state[:-3].reshape(-1, 2).T
        turned = self._chords * np.exp(1j * (state[-1] + self._turning @ curvatures))
        return np.array([turned, turned * (1 - strains), -state[-3] - 1j * self._loads_beyond])


def _sum_onwards(values: Array) -> Array:
    return np.cumsum(values[::-1])[::-1]
