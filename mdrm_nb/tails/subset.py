"""Subset simulation (Au and Beck, 2001) of a cheap function of standard normal variables."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mdrm_nb.arrays import Array

_CHAIN_LENGTH, _MOST_LEVELS = 10, 14


@dataclass(frozen=True, eq=False)
class Region:
    """`points` sample a region of probability `probability`, of which a tenth or more has a positive margin."""

    points: Array
    probability: float


def reach(margin: Callable[[Array], Array], normals: Callable[[int], Array], size: int) -> Region | None:
    """None if the margin stays negative down to a probability of 1e-14. `normals(k)` draws k points."""
    u = normals(size)
    values, probability, stride = margin(u), 1.0, 0.6
    for _ in range(_MOST_LEVELS):
        top = np.argsort(-values)[: size // _CHAIN_LENGTH]
        threshold = values[top[-1]]
        if threshold > 0:
            return Region(u, probability)
        probability *= float(np.mean(values >= threshold))
        current, current_values, chains = u[top], values[top], []
        for _ in range(_CHAIN_LENGTH):
            trial = np.sqrt(1 - stride**2) * current + stride * normals(len(current))
            trial_values = margin(trial)
            accept = trial_values >= threshold
            current = np.where(accept[:, None], trial, current)
            current_values = np.where(accept, trial_values, current_values)
            stride = min(stride * np.exp(accept.mean() - 0.44), 0.95)
            chains.append((current, current_values))
        u, values = (np.concatenate(part) for part in zip(*chains, strict=True))
    return None
