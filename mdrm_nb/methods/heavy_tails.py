"""Inputs whose spread lies farther out than a method's points reach."""

import numpy as np
from scipy import special

from mdrm_nb.arrays import Array
from mdrm_nb.errors import listed
from mdrm_nb.inputs.joint import JointInputs
from mdrm_nb.inputs.quadrature import MOST_SPREAD_ERROR


def rule_warnings(inputs: JointInputs, points: Array, weights: Array) -> list[str]:
    """A rule is tried on the inputs themselves, whose spread is known. `points` are their values, one row a point."""
    ratios = np.sqrt(np.abs(weights @ ((points - weights @ points) / _finite(inputs.stds)) ** 2))
    missed = np.abs(ratios - 1) > MOST_SPREAD_ERROR
    if not missed.any():
        return []
    names = [name for name, one in zip(inputs.names, missed, strict=True) if one]
    return [
        f"These points miss the standard deviation of {listed(names, 4)} itself by up to "
        f"{np.abs(ratios[missed] - 1).max():.0%}, so the response's moments are uncertain. Use mdrm or additive."
    ]


def sample_warnings(inputs: JointInputs, samples: int) -> list[str]:
    """A sample seldom holds a value rarer than one in its own size, and its intervals cannot allow for those."""
    z = np.linspace(-1, 1, 201) * special.ndtri(0.1 / samples)
    points = np.column_stack([law.from_normal(z) for law in inputs.laws])
    seen = np.sqrt(special.softmax(-z * z / 2) @ ((points - _finite(inputs.means)) / _finite(inputs.stds)) ** 2)
    names = [name for name, share in zip(inputs.names, seen, strict=True) if share < 1 - MOST_SPREAD_ERROR]
    if not names:
        return []
    return [
        f"Much of the spread of {listed(names, 4)} comes from values too rare for {samples:,} trials, so a response's "
        "standard deviation may be too low and its interval too narrow. Rely on quantiles, or raise method.samples."
    ]


def _finite(moments: Array) -> Array:
    """An input that lacks a moment has a warning of its own, and NaN raises no other."""
    return np.where(np.isfinite(moments), moments, np.nan)
