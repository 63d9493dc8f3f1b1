"""The answers to the exercises of 02-gauss-quadrature.ipynb."""

import numpy as np

from independent.answers import Answer
from independent.laws import expectation, gumbel, normal


def exercise_1():
    mistakes = {
        "That is the true value. The rule is exact only up to degree 5.": 15,
        "There are two outer points.": 27 / 6,
        "The points do not have equal weights.": 2 * 27 / 3,
    }
    return Answer(expectation(lambda z: z**6, [normal()], 3), 0.01, mistakes)


def exercise_2():
    mistakes = {
        "That is the pressure at the mean speed.": 0.6 * 25**2,
        "The points do not have equal weights.": 0.6 * (25**2 + 2 * 5**2),
        "The outer points lie √3 standard deviations from the mean, not one.": 0.6 * (25**2 + 5**2 / 3),
    }
    return Answer(0.6 * (25**2 + 5**2), 0.003, mistakes)


def exercise_3():
    def mean_and_std(speed):
        mean, square = (expectation(lambda u, power=power: (0.6 * u**2) ** power, [speed], 5) for power in (1, 2))
        return mean, np.sqrt(square - mean**2)

    mean, std = mean_and_std(gumbel(25, 5))
    mistakes = {
        "That is for a normal speed. Carry the points over with wind.ppf.": mean_and_std(normal(25, 5))[1],
        "That is the mean.": mean,
        "That is the variance. Take its root.": std**2,
        "Subtract the square of the mean before taking the root.": np.hypot(mean, std),
    }
    return Answer(std, 0.01, mistakes)
