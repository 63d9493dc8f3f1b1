"""Random fields and the plate with a hole, in closed form."""

import numpy as np
from scipy import optimize


def exponential_frequencies(length, correlation_length, count):
    """The roots ω of ω L = k π + 2 atan(1 / (ω ℓ)), for the kernel exp(-|Δx| / ℓ) on a line of length L."""

    def gap(omega, k):
        return omega * length - k * np.pi - 2 * np.arctan2(1, omega * correlation_length)

    step = np.pi / length
    return np.array([optimize.brentq(gap, k * step, (k + 1) * step, (k,), xtol=1e-15) for k in range(count)])


def exponential_eigenvalues(length, correlation_length, count):
    omega = exponential_frequencies(length, correlation_length, count)
    return 2 * correlation_length / (1 + (omega * correlation_length) ** 2)


def exponential_shapes(length, correlation_length, count, x):
    """Cosines and sines in turn about the middle of the line from 0 to L, whose squares integrate to 1."""
    omega, k = exponential_frequencies(length, correlation_length, count), np.arange(count)
    phase = omega * (np.asarray(x)[:, None] - length / 2)
    squares = length / 2 + (-1) ** k * np.sin(omega * length) / (2 * omega)
    return np.where(k % 2, np.sin(phase), np.cos(phase)) / np.sqrt(squares)


def variance_reduction(length, correlation_length):
    """The variance of an exponential field's average over a length, against that at a point."""
    span = length / correlation_length
    return 2 * (span - 1 + np.exp(-span)) / span**2


def cell_eigenvalues(correlation, width, height, cells, count):
    """By the midpoint rule on a rectangle of `cells` × `cells`."""
    middles = (np.arange(cells) + 0.5) / cells
    x, y = (one.ravel() for one in np.meshgrid(width * middles, height * middles))
    matrix = correlation(x[:, None] - x, y[:, None] - y) * width * height / cells**2
    return np.linalg.eigvalsh(matrix)[::-1][:count]


def kirsch_stress(x, y, radius):
    """The stress tensor round a hole in an endless plate under unit tension along y."""
    q, angle = radius**2 / (x**2 + y**2), np.arctan2(x, y)
    cos2, cos4, sin2, sin4 = np.cos(2 * angle), np.cos(4 * angle), np.sin(2 * angle), np.sin(4 * angle)
    along = 1 - q * (1.5 * cos2 + cos4) + 1.5 * q**2 * cos4
    across = -q * (0.5 * cos2 - cos4) - 1.5 * q**2 * cos4
    shear = -q * (0.5 * sin2 + sin4) + 1.5 * q**2 * sin4
    return np.array([[across, shear], [shear, along]])


def kirsch_movement(x, y, radius, nu):
    """Along x and y, in plane stress with a modulus of 1."""
    r, angle, kappa = np.hypot(x, y) / radius, np.arctan2(x, y), (3 - nu) / (1 + nu)
    cos, cos3, sin, sin3 = np.cos(angle), np.cos(3 * angle), np.sin(angle), np.sin(3 * angle)
    along = r * (kappa + 1) * cos + 2 / r * ((1 + kappa) * cos + cos3) - 2 / r**3 * cos3
    across = r * (kappa - 3) * sin + 2 / r * ((1 - kappa) * sin + sin3) - 2 / r**3 * sin3
    return radius * (1 + nu) / 4 * np.array([across, along])


def foundation_deflections(cov, points=9):
    """The means and covariances of the slides' beam, by a full Gauss rule over its three correlated moduli."""
    z, w = np.polynomial.hermite_e.hermegauss(points)
    scores = np.array(np.meshgrid(z, z, z)).reshape(3, -1).T
    weights = np.einsum("i,j,k", w, w, w).ravel() / w.sum() ** 3
    nodes, zeta = np.array([30, 60, 90]), np.sqrt(np.log1p(cov**2))
    root = np.linalg.cholesky(np.exp(-np.abs(nodes[:, None] - nodes) / 350))
    moduli, flexibility = 2000 * np.exp(zeta * scores @ root.T - zeta**2 / 2), 30**4 / 6.45e8
    matrices = np.array([[7, -4, 1], [-4, 6, -4], [1, -4, 5]]) + flexibility * moduli[:, :, None] * np.eye(3)
    at_mean_load = 1000 * flexibility * np.linalg.inv(matrices).sum(axis=2)
    means = weights @ at_mean_load
    return means, (1 + 0.2**2) * (at_mean_load.T * weights) @ at_mean_load - np.outer(means, means)
