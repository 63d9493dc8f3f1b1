"""Tables for lessons."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from mdrm_nb.display.table import Cell, Shown, Table, percent, significant
from mdrm_nb.wording import number


def table(title: str, columns: Sequence[str], rows: Iterable[Iterable[Any]], note: str = "", digits: int = 5) -> Table:
    """Make a table in the style of the steps' own.

    Parameters
    ----------
    title
        Plain text to go above it.
    columns
        The headings.
    rows
        Each has a number, text or None for each column.
    note
        Plain text to go below it.
    digits
        The significant figures to show. Exports keep them all.

    Returns
    -------
    Table
        To show or to export.

    Examples
    --------
    >>> from mdrm_nb import course
    >>> course.table("Squares", ["x", "x²"], [[x, x**2] for x in (2, 3)]).rows
    [[2, 4], [3, 9]]
    """

    def cell(value: Any) -> Cell:
        value = value.item() if isinstance(value, np.generic) else value
        return Shown(value, _padded(value, digits)) if isinstance(value, float) else value

    return Table(title, list(columns), [[cell(value) for value in row] for row in rows], note=note)


def _padded(value: float, digits: int) -> str:
    """A rounded number keeps its last zeros, so that it does not pass for an exact one."""
    text, padded = number(value, digits), f"{value:#.{digits}g}".rstrip(".")
    return text if text == number(value, 12) or "e" in text + padded else padded


def against_print(title: str, rows: Iterable[tuple[str, float, float, str]]) -> Table:
    """Set our figures beside those that a source prints.

    Parameters
    ----------
    title
        Plain text to go above the table.
    rows
        Each is (quantity, our value, printed value, the reason for any difference). A printed value cannot be 0.

    Returns
    -------
    Table
        With each difference as a percentage of the printed value.

    Examples
    --------
    >>> from mdrm_nb import course
    >>> table = course.against_print("Beam", [("Mean", 102.0, 100.0, "The source rounds.")])
    >>> table.to_dataframe()["Difference (%)"].tolist()
    [2.0]
    """
    cells: list[list[Cell]] = []
    for name, ours, printed, why in rows:
        difference = percent(round((ours - printed) / abs(printed), 6))
        cells.append([name, significant(ours, 7), significant(printed, 9), difference, why])
    return Table(title, ["Quantity", "Ours", "Printed", "Difference (%)", "Why"], cells).without_empty_columns()
