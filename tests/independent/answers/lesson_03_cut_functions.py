"""The answers to the exercises of 03-cut-functions.ipynb."""


def exercise_1():
    """Product of two cuts."""
    return 250 * 180 / 200


def exercise_2():
    """Runs for 179 inputs."""
    return 1 + 179 * (5 - 1)
