"""The answers to the exercises of case-foundation-beams.ipynb."""

from independent import soil
from independent.laws import lognormal
from independent.textbook import cuts


def exercise_1():
    """Deflection of a stiffer beam."""
    laws = {"Es": lognormal(40e6, 12e6), "nu": lognormal(0.4, 0.028)}
    return 1000 * cuts(lambda Es, nu: soil.vlasov_deflection(Es, nu, EI=2 * 1.08e9), laws).mean


def exercise_2():
    """Cov under a fast load."""
    laws = {"ks": lognormal(1.14e6, 0.8 * 1.14e6), "ts": lognormal(161993.8, 0.3 * 161993.8)}
    found = cuts(lambda ks, ts: soil.sine_series(ks, ts, L=10, EI=3.78e7, P=1e5, v=100, m=600, c=5e3), laws, points=10)
    return found.std / found.mean
