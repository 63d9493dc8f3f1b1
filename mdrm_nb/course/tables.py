"""Tables for lessons."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from mdrm_nb.display.table import Cell, Shown, Table, percent
from mdrm_nb.wording import number


def table(title: str, columns: Sequence[str], rows: Iterable[Iterable[Any]], note: str = "", digits: int = 5) -> Table:
    """Any rows of numbers and text, in the style of the steps' own tables."""

    def cell(value: Any) -> Cell:
        value = value.item() if isinstance(value, np.generic) else value
        return Shown(value, _figures(value, digits)) if isinstance(value, float) else value

    return Table(title, list(columns), [[cell(value) for value in row] for row in rows], note=note)


def _figures(value: float, digits: int) -> str:
    """A rounded number keeps its last zeros, so that it does not pass for an exact one."""
    text, padded = number(value, digits), f"{value:#.{digits}g}".rstrip(".")
    return text if text == number(value, 12) or "e" in text + padded else padded


def against_print(title: str, rows: Iterable[tuple[str, float, float, str]]) -> Table:
    """Rows of (quantity, our value, printed value, the reason for any difference)."""
    cells: list[list[Cell]] = [
        [
            name,
            Shown(ours, number(ours, 7)),
            Shown(printed, number(printed, 9)),
            percent(round((ours - printed) / abs(printed), 6)),
            why,
        ]
        for name, ours, printed, why in rows
    ]
    return Table(title, ["Quantity", "Ours", "Printed", "Difference (%)", "Why"], cells).without_empty_columns()
