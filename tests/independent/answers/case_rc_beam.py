"""The answers to the exercises of case-rc-beam.ipynb."""

import numpy as np

from independent import worked
from independent.answers import Answer
from independent.laws import expectation, lognormal, normal, weibull


def _moment(As, fy, d, k, fc, b):
    return As * fy * (d - k * As * fy / (fc * b)) / 1e6


def exercise_1():
    found = worked.rc_beam()
    law = lognormal(found.mean, found.std)
    mistakes = {
        "That is a normal's fractile. Work with ln M.": normal(found.mean, found.std).ppf(0.05),
        "Only 5% of beams exceed that. Take the lower tail.": law.ppf(0.95),
        "That is ln M. Take its exponential.": np.log(law.ppf(0.05)),
    }
    return Answer(law.ppf(0.05), mistakes=mistakes)


def exercise_2():
    def exponent(As, fc):
        return np.log(_moment(As, 300, 770, 0.35, fc * (1 + 1e-6), 200) / _moment(As, 300, 770, 0.35, fc, 200)) / 1e-6

    right = exponent(3500, 10)
    mistakes = {
        "That is r. The exponent is r / (1 − r).": right / (1 + right),
        "Use the new strength of 10 MPa in r.": exponent(3500, 25),
        "Give it in per cent.": right / 100,
    }
    return Answer(right, tolerance=0.015, mistakes=mistakes)


def exercise_3():
    found = worked.rc_beam()
    law = normal(found.mean, found.std)
    mistakes = {
        "That is the probability of more than 100 kNm.": law.sf(100),
        "That is the lognormal's answer. Assume a normal.": lognormal(found.mean, found.std).cdf(100),
    }
    return Answer(law.cdf(100), tolerance=0.03, mistakes=mistakes)


def exercise_4():
    def cov(of_area, of_depth):
        laws = [lognormal(1260, 1260 * of_area), lognormal(300, 60), lognormal(770, 770 * of_depth)]
        laws += [lognormal(0.35, 0.035), weibull(25, 5), normal(200, 40)]
        return np.sqrt(expectation(lambda *x: _moment(*x) ** 2, laws, 5) / expectation(_moment, laws, 5) ** 2 - 1)

    mistakes = {
        "Change the steel's area too.": cov(0.2, 0.02),
        "Change the depth too.": cov(0.03, 0.2),
        "That is the first beam's. Analyse the changed study.": cov(0.2, 0.2),
    }
    return Answer(cov(0.03, 0.02), mistakes=mistakes)
