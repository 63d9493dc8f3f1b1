"""The answers to the exercises of index.ipynb."""

from independent import worked


def exercise_1():
    """Deeper slab fails."""
    return worked.punching_shear_below(100, mean_depth=99.9)
