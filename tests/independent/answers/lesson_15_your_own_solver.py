"""The answers to the exercises of 15-your-own-solver.ipynb."""

import numpy as np

from independent import worked


def exercise_1():
    """Hours of a study."""
    return sum(np.ceil(runs / 4) for runs in (49, 8, 8)) / 3


def exercise_2():
    """Cov of the printed runs."""
    found = worked.beam_vlasov_printed()
    return found.std / found.mean
