"""The answers to the exercises of index.ipynb."""

from independent.answers import Answer


def exercise_1():
    minutes = 45 * 10
    mistakes = {"That is in minutes. Divide by 60.": minutes, "Half an hour is 0.5 of an hour.": 7.3}
    return Answer(minutes / 60, mistakes=mistakes)
