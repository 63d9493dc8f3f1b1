import numpy as np

from independent.answers import Answer
from independent.fields import exponential_eigenvalues, exponential_shapes, variance_reduction


def exercise_1():
    kept = np.array([7.6, 2.3, 0.9])
    share = kept.sum() / 12
    return Answer(
        6 * np.sqrt(share),
        tolerance=0.01,
        mistakes={
            "The eigenvalues share out the variance, so the standard deviation goes with the square root.": 6 * share,
            "That is the spread of the part left out.": 6 * np.sqrt(1 - share),
            "Divide the eigenvalues' sum by the wall's length.": 6 * np.sqrt(kept.sum()),
        },
    )


def exercise_2():
    group = 1.09 * 1.16 - 1
    whole = (1 + group) * 1.25 - 1
    return Answer(
        group / whole,
        tolerance=0.01,
        mistakes={
            "That is the sum of the two primary indices. The group also holds their interaction.": 0.25 / whole,
            "In the product form the factors 1 + v multiply; the v do not add.": 0.5,
            "That is the group's total index.": 1 - 0.25 / whole,
        },
    )


def exercise_3():
    # The correlation length of 1 m, on the 10 m pile.
    kept = exponential_eigenvalues(10, 1, 100).cumsum() / 10
    needed = int(np.argmax(kept >= 0.9)) + 1
    return Answer(
        needed,
        tolerance=0,
        mistakes={"Python counts from 0, and modes from 1.": needed - 1},
        coincidence="a whole number, of which the tables have many",
    )


def exercise_4():
    x, w = np.polynomial.legendre.leggauss(40)
    # The averages of the upper and the lower half, from the 12 modes of the lesson's field.
    amplitudes = np.sqrt(exponential_eigenvalues(10, 4, 12))
    upper, lower = (w / 2 @ exponential_shapes(10, 4, 12, start + 2.5 * (x + 1)) * amplitudes for start in (0, 5))
    return Answer(
        3 * np.linalg.norm(upper - lower),
        tolerance=0.02,
        mistakes={
            "The two halves are correlated, so their variances do not simply add.": 3
            * np.sqrt(2 * variance_reduction(5, 4)),
            "That compares two points. Average the field over each half.": 3 * np.sqrt(2 - 2 * np.exp(-5 / 4)),
        },
    )
