"""The five cubature formulas, each solved afresh from the condition that it is exact to degree 5."""

from itertools import combinations_with_replacement, permutations, product

import numpy as np
from scipy import optimize, stats

# Stroud (1966) to two decimals, which tells his solutions from the others: η, λ, ξ, μ and γ.
_NEAR_STROUD = {2: (0.45, 1.37, -0.37, 1.98, 0.0), 5: (2.15, 4.64, -0.62, -0.45, 0.81)}
# In two dimensions the conditions leave η free, so his value is taken.
_STROUD_ETA = 0.446103183094540


def moments(model, laws, number):
    """The mean and standard deviation of `model` by one formula."""
    sets = _stroud(len(laws)) if number == 1 else _point_sets(number, len(laws))
    each, misses = _weights(sets)
    assert np.abs(misses).max() < 1e-9
    weights, scores = np.repeat(each, [len(points) for points in sets]), np.vstack(sets).T
    values = model(**{name: law.ppf(stats.norm.cdf(z)) for (name, law), z in zip(laws.items(), scores, strict=True)})
    return weights @ values, np.sqrt(weights @ (values - weights @ values) ** 2)


def _weights(sets):
    """One weight for each set of points, and what they then miss of each monomial's expectation."""
    n = sets[0].shape[1]
    powers = np.array([np.bincount(c, minlength=n + 1)[:n] for c in combinations_with_replacement(range(n + 1), 5)])
    exact = np.array([1, 0, 1, 0, 3, 0])[powers].prod(axis=1)
    sums = np.column_stack([(points[:, None] ** powers).prod(axis=2).sum(axis=0) for points in sets])
    weights = np.linalg.lstsq(sums, exact, rcond=None)[0]
    return weights, sums @ weights - exact


def _point_sets(number, n):
    centre, corners = np.zeros((1, n)), np.array(list(product((-1, 0, 1), repeat=n)))
    axes, planes, cube = (corners[np.count_nonzero(corners, axis=1) == count] for count in (1, 2, n))
    if number == 3:
        return [centre, np.sqrt(n + 2) * axes, np.sqrt((n + 2) / 2) * planes]
    if number == 4:
        return [centre, np.sqrt(3) * axes, np.sqrt(3) * planes]
    if number == 5:
        # Up to five inputs, Victoir keeps every corner.
        return [np.sqrt((n + 2) / 2) * axes, np.sqrt((n + 2) / (n - 2)) * cube]
    # Mysovskikh's simplex stands with its first vertex on the first axis, its second in the first plane, and so on.
    vertices = np.linalg.cholesky((1 + 1 / n) * np.eye(n) - 1 / n)
    vertices = np.vstack([vertices, -vertices.sum(axis=0)])
    edges = (vertices[:, None] + vertices)[np.triu_indices(n + 1, 1)]
    on_sphere = (np.sqrt(n + 2) * one / np.linalg.norm(one[0]) for one in (vertices, edges))
    return [centre, *(np.vstack([one, -one]) for one in on_sphere)]


def _stroud(n):
    def sets(coordinates):
        eta, lam, xi, mu, gamma = coordinates
        picks = (np.array(sorted(set(permutations(np.arange(n) < count)))) for count in (0, 1, 2))
        values = [(0, _STROUD_ETA if n == 2 else eta), (lam, xi), (mu, gamma)]
        halves = [np.sqrt(2) * np.where(pick, *pair) for pick, pair in zip(picks, values, strict=True)]
        return [np.vstack([half, -half]) for half in halves]

    return sets(optimize.least_squares(lambda x: _weights(sets(x))[1], _NEAR_STROUD[n], xtol=1e-15, gtol=1e-15).x)
