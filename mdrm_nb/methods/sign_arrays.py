"""Orthogonal arrays of strength 5: few corners of a cube, on which any five coordinates are balanced."""

from itertools import product

import numpy as np

from mdrm_nb.arrays import Array


def balanced_signs(n: int) -> Array:
    """Rows of ±1 for up to 20 coordinates, as few as in Victoir's table."""
    return np.asarray(1.0 - 2 * (_linear(n) if n <= 9 else _nordstrom_robinson(n)))


def _linear(n: int) -> np.ndarray:
    """All parities of columns chosen greedily, so that no five of them sum to zero."""
    columns: list[int] = []
    sums = [{0} for _ in range(5)]  # sums[k]: every sum of k or fewer columns
    while len(columns) < n:
        columns.append(column := min(set(range(256)) - sums[4]))
        sums = [{0}] + [sums[k] | {value ^ column for value in sums[k - 1]} for k in range(1, 5)]
    rows = range(2 ** max(columns).bit_length())
    return np.array([[(row & column).bit_count() % 2 for column in columns] for row in rows])


def _nordstrom_robinson(n: int) -> np.ndarray:
    """The Gray image of the octacode, 256 by 16; construction X4 doubles it for four more columns."""
    generator = np.array([[*np.roll([3, 1, 2, 1, 0, 0, 0], shift), 1] for shift in range(4)])
    words = np.array(list(product(range(4), repeat=4))) @ generator % 4
    bits = np.hstack([words // 2, (words + 1) % 4 // 2])
    if n <= 16:
        return bits[:, :n]
    # The words fall in eight classes by their residues up to complement. Each class gets a pair of 4-bit tails.
    classes = np.unique((words + words[:, :1]) % 2, axis=0, return_inverse=True)[1].reshape(-1, 1)
    tails = classes >> np.arange(4) & 1
    return np.vstack([np.hstack([bits, tails]), np.hstack([bits, 1 - tails])])[:, :n]
