"""The answers to the exercises of case-frames.ipynb."""

import numpy as np

from independent import frame
from independent.textbook import cuts


def exercise_1():
    """Growth of the sway on a finer mesh."""
    means = {name: law.mean() for name, law in frame.LAWS.items()}
    return 100 * (frame.Pushover(elements=32)(**means) / frame.Pushover(elements=8)(**means) - 1)


def exercise_2():
    """Share of the yield strengths."""
    primary = cuts(frame.Pushover(elements=8), frame.LAWS).primary
    return sum(primary[f"fy{member}"] for member in range(21))


def exercise_3():
    """Growth of the period."""
    return 100 * (np.sqrt(1.1) - 1)
