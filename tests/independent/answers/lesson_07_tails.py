"""The answers to the exercises of 07-tails.ipynb."""

import numpy as np

from independent.answers import Answer
from independent.laws import expectation, lognormal


def exercise_1():
    product, true = 120 * 110 * 140 / 200**2, 120 + 110 + 140 - 2 * 200
    mistakes = {
        "That is the product form's margin. Subtract the true one.": product,
        "That is the true margin. Set the product form's against it.": true,
        "The true margin is negative, so subtracting it adds.": product + true,
    }
    return Answer(product - true, 0.01, mistakes)


def exercise_2():
    variances = np.array([10144, 9860, 9466]) - np.array([100, 98, 95]) ** 2
    mistakes = {
        "Variances add; standard deviations do not.": np.sqrt(variances).sum(),
        "That is the variance. Take its root.": variances.sum(),
        "That is the mean.": 100 + 98 + 95 - 2 * 100,
    }
    return Answer(np.sqrt(variances.sum()), 0.01, mistakes)


def exercise_3():
    def margin_below(limit, wind):
        def wind_exceeds(m1, m2, m3, m4, v):
            return wind.sf((m1 + 2 * m2 + 2 * m3 + m4 - limit) / 5 - v)

        return expectation(wind_exceeds, [*[lognormal(120, 12)] * 4, lognormal(40, 8)], 9)

    mistakes = {
        "That is for a margin below 10 kNm. Collapse is below 0.": margin_below(10, lognormal(60, 12)),
        "That is for the old site. Use the study `windy`.": margin_below(0, lognormal(50, 10)),
    }
    return Answer(margin_below(0, lognormal(60, 12)), 0.03, mistakes)
