"""The two kinds of error that users see, and functions that help to write their messages."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

# Terms that textbooks and other packages use for our names. A comparison of spellings would not find them.
_SYNONYMS = {
    "workers": "jobs",
    "n_jobs": "jobs",
    "processes": "jobs",
    "fosm": "taylor",
    "mc": "monte-carlo",
    "mcs": "monte-carlo",
}


class MdrmError(Exception):
    """Base of every error this package raises on purpose."""


class InputError(MdrmError, ValueError):
    """Something the user gave is wrong. The message names the place and the correction. It is a `ValueError`.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> try:
    ...     md.Normal(31, -3)
    ... except md.InputError as error:
    ...     print("std" in str(error))
    True
    """


class AnalysisError(MdrmError, RuntimeError):
    """The input is well formed, but the model or the method cannot give an answer. It is a `RuntimeError`.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> try:
    ...     md.Study({"X": md.Normal(0, 1)}, "log(X)").analyze()
    ... except md.AnalysisError:
    ...     print("The model fails where X is not positive.")
    The model fails where X is not positive.
    """


class WrongShape(InputError, AnalysisError):
    """The model returns a curve where the study expects a number, or a curve of the wrong length."""


class NoSpread(AnalysisError):
    """A method finds no spread in one response. `constant` is its value if every run gave the same."""

    def __init__(self, message: str, constant: float | None = None) -> None:
        super().__init__(message)
        self.constant = constant


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def quoted(value: object, most: int = 60) -> str:
    """A user's value as it should appear in a message."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):
        return "a value too large to show"
    return text if len(text) <= most else text[: most - 1] + "…"


def listed(names: Iterable[str], most: int = 14) -> str:
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def nearest(word: object, choices: Iterable[str]) -> str | None:
    """The choice of which `word` is probably a misspelling, if there is one."""
    text = str(word)[:80]
    by_lower_case = {choice.lower(): choice for choice in choices}
    if _SYNONYMS.get(text) in by_lower_case.values():
        return _SYNONYMS[text]
    near = difflib.get_close_matches(text.lower(), by_lower_case, n=1, cutoff=0.6)
    return by_lower_case[near[0]] if near else None


def suggestion(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else all of them."""
    choices = list(choices)
    if not choices:
        return "There are none to choose from."
    near = nearest(word, choices)
    return f"Choose from: {listed(choices)}." if near is None else f"Did you mean {near!r}?"


def check_known(word: object, choices: Iterable[str], kind: str) -> None:
    choices = list(choices)
    if not isinstance(word, str) or word not in choices:
        raise InputError(f"unknown {kind} {quoted(word)}. {suggestion(word, choices)}")
