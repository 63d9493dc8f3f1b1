"""Checking a reader's answer without showing it."""

import base64
import math
from typing import Any

from mdrm_nb.display.blocks import Block, Notice, Text
from mdrm_nb.errors import InputError, quoted
from mdrm_nb.inputs import values


class _Prompt(Text):
    """For a reader at the keyboard; a report leaves it out."""

    def as_data(self) -> list[dict[str, Any]]:
        return []


def answer_key(answer: float, tolerance: float = 0.01) -> str:
    """Make the key with which `check` marks an exercise.

    Parameters
    ----------
    answer
        The right number, which is kept to six figures.
    tolerance
        The relative error to allow; absolute if the answer is 0.

    Returns
    -------
    str
        The key. It hides the answer from a glance, not from a search, so do not grade with it.

    Examples
    --------
    >>> from mdrm_nb import course
    >>> course.check(3.1, course.answer_key(3, tolerance=0.05))
    Right.
    """
    text = f"{values.real(answer, 'answer'):.6g} {values.positive(tolerance, 'tolerance'):g}"
    return base64.urlsafe_b64encode(text.encode()).decode().rstrip("=")


def check(answer: object, key: str) -> Block:
    """Say whether an answer is right, and if not which way it is off.

    Parameters
    ----------
    answer
        The reader's number, or None for a prompt to give one.
    key
        From `answer_key`.

    Returns
    -------
    Block
        The message, to show as a cell's last line.

    Raises
    ------
    InputError
        If `key` is not a key.

    Examples
    --------
    >>> from mdrm_nb import course
    >>> course.check(-3, course.answer_key(3))
    Warning: Not yet: -3 is too small. Check the sign.
    """
    try:
        expected, tolerance = map(float, base64.urlsafe_b64decode(key + "==").split())
    except ValueError:
        raise InputError(f"{quoted(key)} is not an exercise's key. Undo your change to it.") from None
    if answer is None:
        return _Prompt("Put your number in place of None, and run the cell again.")
    try:
        given = values.real(answer.item() if getattr(answer, "size", 0) == 1 else answer, "The answer")  # type: ignore[attr-defined]
    except InputError as error:
        return Notice(str(error))
    if math.isclose(given, expected, rel_tol=tolerance, abs_tol=0 if expected else tolerance):
        return Notice("Right.", warning=False)
    unit = "Check the unit."
    slips = {-1: "Check the sign.", 100: "Give a fraction, not a percentage.", 1e3: unit, 1e-3: unit}
    hint = next((slips[factor] for factor in slips if math.isclose(given, factor * expected, rel_tol=tolerance)), "")
    return Notice(f"Not yet: {given:.6g} is too {'large' if given > expected else 'small'}. {hint}".strip())
