"""Numbers as people type them into a box."""

import re

from mdrm_nb.errors import InputError, quoted


def read_number(text: str, name: str) -> float:
    """A decimal comma is accepted, except where it could part thousands."""
    word = text.strip().replace("−", "-")
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", word):
        raise InputError(f"{name}: {word} is ambiguous. Write {word.replace(',', '')} or {word.replace(',', '.')}.")
    if not re.fullmatch(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?", word):
        raise InputError(
            f"{name} must be a number, like 31.5" + (f", not {quoted(text)}." if word else ". Fill it in.")
        )
    return float(word.replace(",", "."))


def read_numbers(text: str, name: str) -> list[float]:
    """Semicolons or spaces part them, since a comma may be a decimal one."""
    return [read_number(word.rstrip(","), name) for word in _words(text)]


def is_numeric(text: str) -> bool:
    """Whether it is meant as numbers, however badly written, and not as a formula or a file's name."""
    return all(re.fullmatch(r"[-+−]?[0-9.,]+([eE][-+]?[0-9]+)?", word) for word in _words(text))


def show_number(value: float) -> str:
    """With every digit, so that it reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def _words(text: str) -> list[str]:
    return text.replace(";", " ").split()
