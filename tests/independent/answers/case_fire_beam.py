"""The answers to the exercises of case-fire-beam.ipynb."""

from independent import worked
from independent.answers import Answer
from independent.laws import expectation, lognormal, value_for_index


def _beam_fails_its_rating(mean_thickness, cov=0.2):
    def too_thin(Gk, Qk, fy, rho, ki):
        # The resistance grows with the thickness, and is near enough to a power of it for this to converge.
        needed = 0.01
        for _ in range(30):
            needed = needed * 60 / worked.fire_resistance(Gk, Qk, fy, needed, rho, ki)
        return lognormal(mean_thickness, cov * mean_thickness).cdf(needed)

    return expectation(too_thin, [worked.FIRE_BEAM[name] for name in ("Gk", "Qk", "fy", "rho", "ki")], 9)


def exercise_1():
    moment, strength = (1.25 * 5.15 + 1.5 * 18) * 4.88**2 / 8, 445e-6 * 380e3
    mistakes = {
        "The design strength is 0.9 of the bending strength.": moment / strength,
        "Raise the loads by 1.25 and 1.5.": (5.15 + 18) * 4.88**2 / 8 / (0.9 * strength),
        "Divide the moment by the strength.": 0.9 * strength / moment,
    }
    return Answer(moment / (0.9 * strength), 0.005, mistakes)


def exercise_2():
    power = 0.54 * (750 - 50) / 60
    mistakes = {
        "That is F/V to the power 0.6.": power,
        "To undo a power of 0.6, raise to 1/0.6.": power**0.6,
        "Take 50 off the limiting temperature.": (0.54 * 750 / 60) ** (1 / 0.6),
    }
    return Answer(power ** (1 / 0.6), 0.01, mistakes)


def exercise_3():
    mistakes = {
        "Change the COV as well.": _beam_fails_its_rating(0.017),
        "Change the mean as well.": _beam_fails_its_rating(0.0127, 0.25),
    }
    return Answer(_beam_fails_its_rating(0.017, 0.25), 0.03, mistakes)


def exercise_4():
    thickness = {index: 1000 * value_for_index(_beam_fails_its_rating, index, 0.012, 0.024) for index in (2, 3)}
    return Answer(thickness[3], 0.01, {"That gives an index of 2. Change the target.": thickness[2]})
