"""What a report cannot show: a mark in its place, and a warning that says where."""

from html import escape
from typing import Any

_EXCERPT_LENGTH = 40
MARK_CLASS = "not-shown"


class Omissions:
    def __init__(self) -> None:
        self.warnings: list[str] = []

    def warn(self, place: str, words: str) -> None:
        if (warning := f"{place}: {words}") not in self.warnings:
            self.warnings.append(warning)

    def mark(self, place: str, what: str, mend: str) -> str:
        """Warns, and returns the HTML that stands in for `what`."""
        self.warn(place, f"{what} is not shown. {mend}")
        return as_mark(f"[Not shown: {what}]")


def as_mark(words: str) -> str:
    return f'<span class="{MARK_CLASS} mathjax_ignore" style="color:#a34700;background:#fbf0e8">{escape(words)}</span>'


def excerpt(text: str) -> str:
    line = " ".join(text.split())
    return f'"{line}"' if len(line) <= _EXCERPT_LENGTH else f'"{line[:_EXCERPT_LENGTH]}…"'


def cell_places(notebook: Any) -> list[str]:
    """A name for each cell, counting from 1 as in the user's file, which lacks the cell of given parameters."""
    places, number = [], 0
    for cell in notebook.cells:
        if "injected-parameters" not in cell.metadata.get("tags", []):
            number += 1
        first_line = cell.source.strip().partition("\n")[0]
        places.append(f"cell {number} ({excerpt(first_line)})" if first_line else f"cell {number}")
    return places
