"""The share of the response's variance that is due to each input, or to each group of inputs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.mdrm.cuts import Cuts
from mdrm_nb.mdrm.moments import moments


@dataclass(frozen=True, eq=False)
class Indices:
    """`variances` are those of the cuts: V_i in the sum form, and v_i = θ_i / ρ_i² - 1 in the product form."""

    variances: Array
    primary: Array
    total: Array


def indices(cuts: Cuts, form: str) -> Indices:
    """Balomenos' equations 3.40 and 3.52: S_i = v_i / v and S_Ti = S_i (1 + v) / (1 + v_i), with v = Π (1 + v_k) - 1.

    v_i is taken from the cut's central moment and v is summed in logarithms, so neither cancels for a small spread.
    In the sum form the variances add, and the two indices are equal.
    """
    spread = moments(cuts, form).std
    if form == "sum":
        shares = cuts.central_moments(2, spread)
        return Indices(shares * spread**2, shares, shares)
    return _of_factors(cuts.central_moments(2, cuts.rho))


def grouped(single: Indices, form: str, groups: Sequence[Sequence[int]]) -> Indices:
    """The `groups` hold every input once. Each acts as one input, whose cut is the sum or product of its members'.

    So V_G = Σ V_i, or v_G = Π (1 + v_i) - 1, and the indices follow as for single inputs.
    """
    members = [single.variances[list(group)] for group in groups]
    if form == "sum":
        shares = np.array([single.primary[list(group)].sum() for group in groups])
        return Indices(np.array([variances.sum() for variances in members]), shares, shares)
    return _of_factors(np.expm1([np.log1p(variances).sum() for variances in members]))


def _of_factors(variances: Array) -> Indices:
    whole = np.expm1(np.log1p(variances).sum())
    return Indices(variances, variances / whole, variances / whole * (1 + whole) / (1 + variances))
