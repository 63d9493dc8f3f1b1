"""The answers to the exercises of 04-by-hand.ipynb."""

from independent import worked


def exercise_1():
    """Settlement std after testing."""
    return worked.settlement(modulus_cov=0.15).std


def exercise_2():
    """Fractional moment."""
    return worked.settlement().moment(-1.3151)
