"""The answers to the exercises of case-fire-beam.ipynb."""

from independent import worked
from independent.laws import expectation, lognormal, value_for_index


def _beam_fails_its_rating(mean_thickness):
    def too_thin(Gk, Qk, fy, rho, ki):
        # The resistance grows with the thickness, and is near enough to a power of it for this to converge.
        needed = 0.01
        for _ in range(30):
            needed = needed * 60 / worked.fire_resistance(Gk, Qk, fy, needed, rho, ki)
        return lognormal(mean_thickness, 0.2 * mean_thickness).cdf(needed)

    return expectation(too_thin, [worked.FIRE_BEAM[name] for name in ("Gk", "Qk", "fy", "rho", "ki")], 9)


def exercise_1():
    """Thicker insulation fails."""
    return _beam_fails_its_rating(0.016)


def exercise_2():
    """Insulation for an index of 3."""
    return 1000 * value_for_index(_beam_fails_its_rating, 3, 0.016, 0.024)
