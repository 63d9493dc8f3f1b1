"""The one table type, for notebook, terminal, HTML, PDF and export."""

from __future__ import annotations

import csv
import io
import math
import os
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from mdrm_nb import wording
from mdrm_nb.display import table_writers
from mdrm_nb.display.blocks import Block
from mdrm_nb.files import write_whole
from mdrm_nb.wording import DIGITS, PLAIN_RANGE, digits_to_resolve, inert, magnitude, number

if TYPE_CHECKING:
    import pandas

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?(e-?[0-9]+)?")
# Where a column mixes the two notations, numbers with these powers of ten can still be written out.
_PLAIN_POWERS = range(-6, 12)
_PLAIN_POWERS_OF_CHANCES = range(-4, 12)


class Shown(float):
    """A number with its own format. Exports still get the number."""

    text: str

    def __new__(cls, value: float, text: str = "") -> Self:
        shown = super().__new__(cls, value)
        shown.text = text or wording.number(value)
        return shown


class _Chance(Shown):
    """A probability, which is shown with its power of ten."""


Cell = str | int | float | None


def chance(value: float | None) -> Cell:
    return None if value is None else _Chance(value, wording.probability(value))


def significant(value: float | None, digits: int = wording.DIGITS) -> Cell:
    return None if value is None else Shown(value, wording.number(value, digits))


def percent(fraction: float | None) -> Cell:
    return None if fraction is None else Shown(100 * fraction, wording.number(100 * fraction, 3))


@dataclass(frozen=True, repr=False)
class Table(Block):
    """A titled table, as from a step's `table()`. It displays rounded numbers, and stores them at full precision.

    Attributes
    ----------
    title, note : str
        The text above and below it.
    columns : sequence of str
        The headings.
    rows : sequence of sequences
        Numbers, text, or None for an empty cell.
    grouped, marked, key_columns
        For layout only. With `grouped`, a label in the first column is shown once for each group. `marked` holds the
        (row,
        column) of highlighted cells. The first `key_columns` columns repeat when a page splits a wide table.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    >>> table = study.variables().table()
    >>> table.to_dataframe()["Mean"].tolist()
    [25.0, 10.0]
    >>> "toprule" in table.to_latex()
    True
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    grouped: bool = False
    marked: frozenset[tuple[int, int]] = frozenset()
    note: str = ""
    key_columns: int = 1

    def to_dataframe(self) -> pandas.DataFrame:
        """The table as a pandas DataFrame, at full precision."""
        import pandas

        return pandas.DataFrame(self._values(), columns=list(self.columns))

    def to_csv(self, path: str | os.PathLike[str] | None = None) -> str:
        """Export the table as CSV, at full precision.

        Parameters
        ----------
        path
            A file to write it to as well, in UTF-8 that Excel reads. One that exists is replaced.

        Returns
        -------
        str
            The CSV. Text that a spreadsheet would take for a formula is marked as text.

        Examples
        --------
        >>> from mdrm_nb import course
        >>> course.table("Halves", ["n", "half"], [[1, 0.5], [3, 1.5]]).to_csv("halves.csv").split()
        ['n,half', '1,0.5', '3,1.5']
        """
        buffer = io.StringIO()
        for row in [self.columns, *self._values()]:
            csv.writer(buffer).writerow([inert(cell) if isinstance(cell, str) else cell for cell in row])
        if path is not None:
            # Excel reads UTF-8 only after a byte-order mark.
            write_whole(Path(path), buffer.getvalue().encode("utf-8-sig"))
        return buffer.getvalue()

    def to_latex(self) -> str:
        """A `table` environment; it needs the booktabs package."""
        return table_writers.as_latex(self.layout())

    def without_empty_columns(self) -> Table:
        """A copy without the columns in which every cell is empty."""
        kept = [i for i in range(len(self.columns)) if any(row[i] not in ("", None) for row in self.rows)]
        rows = [[row[i] for i in kept] for row in self.rows]
        return replace(self, columns=[self.columns[i] for i in kept], rows=rows)

    def without_empty_rows(self) -> Table:
        """A copy without the rows that have only a label."""
        return replace(self, rows=[row for row in self.rows if any(cell is not None for cell in row[1:])])

    def without_rows(self, names: Collection[str], note: str) -> Table:
        """A copy in which the `note` replaces the rows that start with these names."""
        if not names:
            return self
        rows = [row for row in self.rows if row[0] not in names]
        return replace(self, rows=rows, note=f"{note} {self.note}".strip())

    def _values(self) -> list[list[Cell]]:
        return [[float(cell) if isinstance(cell, float) else cell for cell in row] for row in self.rows]

    def layout(self) -> dict[str, Any]:
        """The formatted cells and their alignment, from which each format writes the table."""
        columns = [[row[index] for row in self.rows] for index in range(len(self.columns))]
        labels = [row[0] for row in self.rows]
        starts = [row for row, label in enumerate(labels) if row == 0 or label != labels[row - 1]]
        return {
            "kind": "table",
            "title": self.title,
            "columns": list(self.columns),
            "rows": [list(row) for row in zip(*map(_formatted, columns), strict=True)],
            "numeric": [any(isinstance(cell, int | float) for cell in column) for column in columns],
            "group_starts": starts if self.grouped else [],
            "marked": sorted(map(list, self.marked)),
            "note": self.note,
            "key_columns": self.key_columns,
        }

    def as_html(self) -> str:
        return table_writers.as_html(self.layout())

    def as_data(self) -> list[dict[str, Any]]:
        return [self.layout()]

    def __str__(self) -> str:
        return table_writers.as_text(self.layout())


def column_texts(values: Sequence[float], digits: int = DIGITS) -> list[str]:
    """A table's column, with equal decimals wherever that leaves every value three figures."""
    sizes = [abs(value) for value in values if value and math.isfinite(value)]
    if not sizes:
        return [number(value) for value in values]
    largest = max(sizes)
    smallest = min(sizes)
    spread = max(values) - min(values)
    if spread > largest * 1e-13:
        digits = digits_to_resolve(largest, spread, digits)
    decimals = max(digits - 1 - magnitude(largest), 0)
    plain = smallest >= PLAIN_RANGE[0] and largest < max(PLAIN_RANGE[1], 10.0 ** (digits - 1))
    if not plain or decimals + magnitude(smallest) + 1 < min(3, digits):
        return [number(value, digits) for value in values]
    finite = [value for value in values if math.isfinite(value)]
    while decimals and all(f"{value:.{decimals}f}".endswith("0") for value in finite):
        decimals -= 1
    return [f"{value + 0.0:.{decimals}f}" if math.isfinite(value) else number(value) for value in values]


def _formatted(column: Sequence[Cell]) -> list[str]:
    aligned = iter(column_texts([cell for cell in column if isinstance(cell, float) and not isinstance(cell, Shown)]))

    def write(cell: Cell) -> str:
        if isinstance(cell, float):
            return cell.text if isinstance(cell, Shown) else next(aligned)
        return "" if cell is None else str(cell)

    return _in_one_notation(column, [write(cell) for cell in column])


def _in_one_notation(column: Sequence[Cell], texts: list[str]) -> list[str]:
    """Write a column in one notation, without changing the significant figures of any number."""
    numbers = {
        row: Decimal(text)
        for row, (cell, text) in enumerate(zip(column, texts, strict=True))
        if isinstance(cell, float) and _NUMBER.fullmatch(text) and Decimal(text)
    }
    if len({"e" in texts[row] for row in numbers}) < 2:
        return texts
    chances = [row for row in numbers if isinstance(column[row], _Chance)]
    if chances and any(abs(value) > 1 for value in numbers.values()):
        # The column lists different quantities, such as a depth and a probability, and each keeps its own notation.
        return texts
    powers = _PLAIN_POWERS_OF_CHANCES if chances else _PLAIN_POWERS
    is_plain = all(one.adjusted() in powers for one in numbers.values())
    for row, value in numbers.items():
        if is_plain:
            texts[row] = f"{value:f}"
        elif "e" not in texts[row]:
            texts[row] = f"{value if '.' in texts[row] else value.normalize():e}".replace("+", "")
    return texts
