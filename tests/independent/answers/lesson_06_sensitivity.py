"""The answers to the exercises of 06-sensitivity.ipynb."""

import numpy as np

from independent.answers import Answer


def exercise_1():
    # By the definition: the mean variance that is left when the first factor is known, over the whole variance.
    left, whole = 3125 * (2534.4 - 48**2), 3125 * 2534.4 - (50 * 48) ** 2
    mistakes = {
        "That is the primary index. The total one adds the interaction.": 50**2 * (2534.4 - 48**2) / whole,
        "That is the first input's.": 2534.4 * (3125 - 50**2) / whole,
        "v is not the sum of the two: multiply the terms 1 + vᵢ, and subtract 1.": 0.1 / 0.35 * 1.35 / 1.1,
    }
    return Answer(left / whole, 0.005, mistakes)


def exercise_2():
    from_modulus, from_the_rest = 0.9 * 20**2, 0.1 * 20**2
    mistakes = {
        "A third of the standard deviation is a ninth of the variance.": np.sqrt(from_modulus / 3 + from_the_rest),
        "The other inputs still scatter as before.": 20 / 3,
        "The index is a share of the variance, not of the standard deviation.": 20 * (0.9 / 3 + 0.1),
        "Take the root of the share of the variance that is left.": (from_modulus / 9 + from_the_rest) / 20,
    }
    return Answer(np.sqrt(from_modulus / 9 + from_the_rest), 0.01, mistakes)


def exercise_3():
    def indices_of_span(power):
        # The power p of a lognormal has the squared COV (1 + COV²)^(p²) - 1.
        own, others = 1.0025 ** (power**2), 1.04 * 1.01
        return (own - 1) / (own * others - 1), (own - 1) * others / (own * others - 1)

    primary, total = indices_of_span(3)
    mistakes = {
        "That is the total index.": total,
        "The span is cubed.": indices_of_span(1)[0],
        "That is the guess from the powers. Now run the study.": 0.15**2 / (0.2**2 + 0.15**2 + 0.1**2),
    }
    return Answer(primary, 0.005, mistakes)
