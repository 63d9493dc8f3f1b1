"""The answers to the exercises of case-foundation-beams.ipynb."""

from functools import cache

import numpy as np

from independent import soil
from independent.answers import Answer
from independent.laws import expectation, lognormal
from independent.textbook import cuts


def exercise_1():
    def cov(power):
        first, second = (expectation(lambda k, n=n: k ** (n * power), [lognormal(1, 0.6)]) for n in (1, 2))
        return np.sqrt(second / first**2 - 1)

    mistakes = {
        "Scaling the COV itself holds only when it is small. Go through ζ.": 0.75 * 0.6,
        "That is the ζ of w. Turn it back into a COV.": 0.75 * np.sqrt(np.log(1.36)),
        "A factor on a variable is squared in its variance.": cov(np.sqrt(0.75)),
    }
    return Answer(cov(-0.75), mistakes=mistakes)


@cache
def exercise_2():
    def deflections(EI):
        laws = {"Es": lognormal(40e6, 12e6), "nu": lognormal(0.4, 0.028)}
        return cuts(lambda Es, nu: 1000 * soil.vlasov_deflection(Es, nu, EI), laws)

    stiffer, first = deflections(2 * 1.08e9), deflections(1.08e9)
    mistakes = {
        "That is the first beam's. Change constants.EI.": first.mean,
        "The deflection is not in inverse proportion to EI. Run the model.": first.mean / 2,
        "That is the deflection at the mean inputs, which is not its mean.": stiffer.h0,
    }
    return Answer(stiffer.mean, mistakes=mistakes)


def exercise_3():
    def at(speed):
        laws = {"ks": lognormal(1.14e6, 0.8 * 1.14e6), "ts": lognormal(161993.8, 0.3 * 161993.8)}
        return cuts(lambda ks, ts: soil.sine_series(ks, ts, 10, 3.78e7, 1e5, v=speed, m=600, c=5e3), laws, points=10)

    fast, slow = at(100), at(20)
    mistakes = {
        "That is at 20 m/s. Change constants.v.": slow.std / slow.mean,
        "That is the standard deviation. Divide it by the mean.": fast.std,
    }
    return Answer(fast.std / fast.mean, tolerance=0.02, mistakes=mistakes)
