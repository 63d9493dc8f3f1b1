"""The answers to the exercises of case-fire-concrete.ipynb."""

from independent import fire
from independent.laws import lognormal, normal, three_sigma_beta
from independent.textbook import cuts


def _column_cuts(response, minutes, length):
    laws = {"fc": lognormal(78.6, 0.15 * 78.6), "fy": lognormal(581.4, 0.07 * 581.4), "As": normal(3217, 0.02 * 3217)}
    laws |= {"kc": three_sigma_beta(0, 1), "ky": three_sigma_beta(0, 1), "c": three_sigma_beta(25, 5)}
    return cuts(lambda **values: response(fire.Column(**values, minutes=minutes, length=length)), laws, scheme="median")


def exercise_1():
    """Slab std with better spacers."""
    laws = {"fc": lognormal(42.9, 0.15 * 42.9), "fy": lognormal(581.4, 0.07 * 581.4), "ky": three_sigma_beta(0, 1)}
    laws |= {"c": three_sigma_beta(35, 2.5), "As": normal(785.4, 0.02 * 785.4)}
    return cuts(fire.slab_capacity, laws, scheme="median").std


def exercise_2():
    """Column capacity after 90 minutes."""
    return _column_cuts(lambda column: column.largest_load(50), minutes=90, length=3836).mean


def exercise_3():
    """Eccentricity of the longer column."""
    return _column_cuts(lambda column: column.largest_eccentricity(1290), minutes=60, length=4881).additive_mean
