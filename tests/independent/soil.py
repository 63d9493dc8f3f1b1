"""The geomechanics examples without finite elements."""

import numpy as np
from scipy import interpolate, optimize, sparse
from scipy.sparse.linalg import eigsh

from independent.laws import expectation, lognormal, normal, value_for_index


def sine_series(ks, ts, L, EI, P, v=0, m=1, c=0, **_):
    """A pinned beam's midspan deflection as the load passes midspan, summed over its sine modes (Frýba, 1972)."""
    wave = np.arange(1, 2000, 2) * np.pi / L
    stiffness = EI * wave**4 + 2 * ts * wave**2 + ks
    if v == 0:
        return (2 * P / L / stiffness).sum()
    forcing, time = wave * v, L / 2 / v
    steady = 2 * P / L / (stiffness - m * forcing**2 + 1j * c * forcing)
    first, second = ((-c + sign * np.sqrt(c**2 - 4 * m * stiffness + 0j)) / (2 * m) for sign in (1, -1))
    # The free vibration cancels the steady one's deflection and velocity at the start.
    share = (second * steady.imag - forcing * steady.real) / (first - second)
    free = share * np.exp(first * time) - (steady.imag + share) * np.exp(second * time)
    return ((steady * np.exp(1j * forcing * time)).imag + free.real) @ np.sin(wave * L / 2)


def vlasov_deflection(Es, nu, EI, L=20, P=1e5, H=5):
    """Under a load at the middle of a free beam of unit width: the exact solution of EI w'''' - 2t w'' + k w = 0."""

    def deflection(gamma):
        shear, sinh = Es / (2 * (1 + nu)), np.sinh(gamma)
        k = Es * (1 - nu) / (1 + nu) / (1 - 2 * nu) * gamma / H * (np.sinh(2 * gamma) + 2 * gamma) / (4 * sinh**2)
        two_t = shear * H / gamma * (np.sinh(2 * gamma) - 2 * gamma) / (4 * sinh**2)
        r = np.roots([EI, 0, -two_t, 0, k])
        end = np.exp(r * L / 2)
        # At the load no slope and half of P; at the end no moment, and the spring of the soil beyond it.
        conditions = [r, EI * r**3, r**2 * end, (EI * r**3 - two_t * r - np.sqrt(two_t * k)) * end]
        return np.linalg.solve(conditions, [0, P / 2, 0, 0]).sum().real

    # The γ of least potential energy is that of the largest deflection.
    return -optimize.minimize_scalar(lambda gamma: -deflection(gamma), bounds=(0.01, 5)).fun


def drain_time(smear_ratio, spacing):
    """c t at 90% consolidation of a hexagonal cell, in m², by finite volumes on a rectangular grid over a quarter."""
    along = np.linspace(0, 1, 81) ** 3
    # The lines crowd at the drain's corner, (0.05, 0.002), where the gradient is singular.
    x = np.r_[0.05 * (1 - along[:0:-2]), 0.05 + (spacing / 2 - 0.05) * along]
    y = np.r_[0.002 * (1 - along[:0:-8]), 0.002 + (spacing / np.sqrt(3) - 0.002) * along]
    # Each rectangle takes the means, over points inside it, of being soil and of the permeability.
    shares = (np.arange(6) + 0.5) / 6
    px, py = ((lines[:-1, None] + np.diff(lines)[:, None] * shares) for lines in (x, y))
    px, py = px[:, None, :, None], py[None, :, None, :]
    soil = (px + np.sqrt(3) * py < spacing) & ((px > 0.05) | (py > 0.002))
    recovered = np.clip(np.maximum(px - 0.0875, py - 0.05) / 0.175, 0, 1)
    areas = np.outer(np.diff(x), np.diff(y))
    flow = (areas * (soil * (smear_ratio + (1 - smear_ratio) * recovered)).mean(axis=(2, 3))).ravel()

    slopes = [sparse.diags(1 / np.diff(lines)) @ np.diff(np.eye(len(lines)), axis=0) for lines in (x, y)]
    sides = [[sparse.eye(len(lines) - 1, len(lines), k) for k in (0, 1)] for lines in (x, y)]
    gradients = [sparse.kron(slopes[0], side, "csr") for side in sides[1]]
    gradients += [sparse.kron(side, slopes[1], "csr") for side in sides[0]]
    seepage = sum(gradient.T @ sparse.diags(flow / 2) @ gradient for gradient in gradients).tocsr()
    storage = sparse.kron(sum(sides[0]), sum(sides[1])).T @ (areas * soil.mean(axis=(2, 3))).ravel() / 4
    free = (storage > 0) & ~np.outer(x <= 0.05, y <= 0.002).ravel()
    (rate,), mode = eigsh(seepage[free][:, free], 1, sparse.diags(storage[free]), sigma=0)
    return np.log(10 * (storage[free] @ mode[:, 0]) ** 2 / storage.sum()) / rate


def drain_time_factor(smear_ratio, spacing):
    return drain_time(smear_ratio, spacing) / (2 * np.sqrt(3) / np.pi * spacing**2)


def drain_spacing(longest_time, index):
    """The mean spacing at which c t passes `longest_time` with that reliability index."""
    ratios, spacings = np.geomspace(0.04, 2.5, 6), np.geomspace(0.4, 2.2, 6)
    times = np.log([[drain_time(ratio, spacing) for spacing in spacings] for ratio in ratios])
    widest = [interpolate.CubicSpline(row, np.log(spacings))(np.log(longest_time)) for row in times]
    limit = interpolate.CubicSpline(np.log(ratios), widest)

    def probability(mean):
        smear = [lognormal(0.35, 0.12755)]
        return expectation(lambda ratio: normal(mean, 0.10204).sf(np.exp(limit(np.log(ratio)))), smear, 12)

    return value_for_index(probability, index, 0.6, 1.2)
