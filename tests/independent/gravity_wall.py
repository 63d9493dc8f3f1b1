"""The gravity wall's probability of failure, by importance sampling with a wide normal."""

import numpy as np
from scipy import stats

COHESION = [9.1, 12.8, 7.4, 10.9, 8.3, 14.6, 9.8, 6.9, 11.7, 13.2, 8.8, 10.3]
FRICTION = [31.9, 29.6, 31.2, 28.1, 33.4, 28.8, 30.3, 32.5, 31.0, 27.4, 29.1, 31.6]


def next_result(results, z):
    logs, grid = np.log(results), np.linspace(-7, 7, 701)
    student = np.interp(z, grid, np.sign(grid) * stats.t.isf(stats.norm.sf(np.abs(grid)), 11))
    return np.exp(logs.mean() + logs.std(ddof=1) * np.sqrt(13 / 12) * student)


def failure_probability(width=2.55, count=400_000):
    u = 1.8 * np.random.default_rng(1).standard_normal((5, count))
    weights = np.prod(stats.norm.pdf(u) / stats.norm.pdf(u, scale=1.8), axis=0)
    s_c, s_phi = np.log(COHESION).std(ddof=1), np.log(FRICTION).std(ddof=1)
    rho = np.log(1 - 0.69 * np.sqrt(np.expm1(s_c**2) * np.expm1(s_phi**2))) / (s_c * s_phi)
    c = next_result(COHESION, rho * u[0] + np.sqrt(1 - rho**2) * u[1])
    phi = np.radians(np.minimum(next_result(FRICTION, u[0]), 60))
    fill = np.radians(30 * np.exp(np.sqrt(np.log(1 + 0.07**2)) * (u[2] + 1.644854)))
    gamma = 19 * (1 + 0.05 * u[3])
    scale = 0.3 * 10 / (1 + 0.3 * 2.592276) * np.sqrt(6) / np.pi
    q = 10 + scale * (np.log(-np.log(0.98)) + np.log(50) - np.log(-stats.norm.logcdf(u[4])))
    active, weight, t = (1 - np.sin(fill)) / (1 + np.sin(fill)), 24 * 5 * width, np.tan(phi)
    thrust = active * (12.5 * gamma + 5 * q)
    base = width - 2 * active * (125 / 6 * gamma + 12.5 * q) / weight
    n_q = np.exp(np.pi * t) * (1 + np.sin(phi)) / (1 - np.sin(phi))
    r = 1 - thrust / (weight + base * c / t)
    pressure = c * (n_q * r**2 - 1) / t + 1.2 * gamma * n_q * r**2 + gamma * base * (n_q - 1) * t * r**3
    return float(np.mean(weights * ((weight * t < thrust) | (pressure * base < weight))))
