"""Writing a run sheet, or adding to one the runs that it still lacks."""

import itertools
import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.display.spelling import for_stdout
from mdrm_nb.errors import InputError
from mdrm_nb.files import check_writable, write_whole
from mdrm_nb.inputs.discrete import shown_point
from mdrm_nb.mdrm.design import Design
from mdrm_nb.runs.sheets.cells import Row
from mdrm_nb.runs.sheets.record import Record
from mdrm_nb.runs.sheets.sheet import RUN, RunSheet, sheet_columns
from mdrm_nb.runs.sheets.sheet_solver import VerifiedSheet
from mdrm_nb.runs.sheets.spreadsheet import SUFFIXES, Spreadsheet, with_rows
from mdrm_nb.wording import counted, headed

# The values of one run, by column.
Wanted = dict[str, float | str | None]


@dataclass(frozen=True, repr=False)
class Plan:
    """What `Study.plan` wrote. It is displayed as a sentence that says what to do next.

    Attributes
    ----------
    path : Path
        The run sheet.
    added : int
        The number of runs that this call added.
    to_fill : int
        The number of runs that have no result yet.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"X": md.Normal(10, 2)}, responses=["Y"])
    >>> first, again = study.plan("runs.csv"), study.plan("runs.csv")
    >>> first.added, again.added, again.to_fill
    (5, 0, 5)
    """

    path: Path
    added: int
    to_fill: int
    _words: str

    def __repr__(self) -> str:
        return for_stdout(self._words)


def write_plan(
    path: Path,
    results: Path | None,
    design: Design,
    outputs: dict[str, str],
    record: Record,
    check_points: Callable[[Path], list[Array]],
    adaptive: bool,
) -> Plan:
    """Write or extend a run sheet.

    `check_points(sheet)` returns the runs that a sheet with a filled grid lacks. If `adaptive`, further rounds of runs
    may follow them.
    """
    check_sheet_path(path)
    units = {name: one.unit for name, one in design.inputs.distributions.items()}
    source = results or (path if os.path.exists(path) else None)
    if source is None:
        columns = sheet_columns(units | record.units, outputs)
        points = (row for chunk in design.chunks() for row in record.given_cells(chunk))
        rows: list[Row] = [
            [headed(*column) for column in columns.items()],
            *([run, *point, *[None] * len(outputs)] for run, point in enumerate(points, 1)),
        ]
        write_whole(path, with_rows(None, rows, path.suffix.lower()))
        words = (
            f"Wrote {path} with {counted(design.run_count, 'run')}. Fill in the results, then plan again for "
            "the check runs."
        )
        return Plan(path, design.run_count, design.run_count, words)
    sheet = RunSheet(source, units, outputs, design.inputs.discrete)
    in_place = os.path.exists(path) and path.samefile(source)
    if (
        os.path.exists(path)
        and not in_place
        and any(row.entered for row in RunSheet(path, units, outputs, design.inputs.discrete).rows.values())
    ):
        raise InputError(f"{path}: it holds entered results, which are never overwritten. Choose another name.")
    verified = VerifiedSheet(sheet, design.chunks(), design.inputs.spreads, complete=False, record=record)
    new = dict(verified.absent)
    grid_filled = not verified.absent and not verified.unfilled
    if grid_filled:
        new = dict(enumerate(check_points(source), start=max(sheet.rows) + 1))
    kept = keep_original(path, sheet) if new and in_place else ""
    if new or not in_place:
        write_whole(path, _extended(sheet, new, record, path.suffix.lower()))
    waiting = len(new) + sum(run in verified.unfilled or not row.entered for run, row in sheet.rows.items())
    added = (
        f"Added {counted(len(new), 'check run' if grid_filled and not adaptive else 'run')} to {path}."
        if new
        else f"{path} needs no new rows."
    )
    next_step = f"{counted(waiting, 'run')} to fill in" + (
        "; then plan again, until it needs no new rows."
        if adaptive
        else "."
        if grid_filled
        else "; then plan again for the check runs."
    )
    return Plan(path, len(new), waiting, f"{added} {next_step if waiting else 'Every run is filled in.'}{kept}")


def check_sheet_path(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a run sheet's name must end in .xlsx, .ods or .csv.")
    check_writable(path)


def rows_at(points: Array, names: Sequence[str], record: Record) -> list[Wanted]:
    return [dict(zip((*names, *record.units), cells, strict=True)) for cells in record.given_cells(points)]


def sheet_rows(runs: Mapping[int, Wanted], places: Mapping[str, int], width: int) -> list[Row]:
    """One row for each numbered run. `places` gives each name's column, and a value with no column is left out."""
    rows: list[Row] = []
    for number, run in runs.items():
        cells = {places[name]: value for name, value in ({RUN: number} | run).items() if name in places}
        rows.append([cells.get(column) for column in range(width)])
    return rows


def _extended(sheet: RunSheet, new: dict[int, Array], record: Record, suffix: str) -> bytes:
    """Append rows to a sheet. No column is added, because its values for the earlier rows are not known."""
    columns = sheet.columns | sheet.find_record(record.units)
    points = np.reshape([*new.values()], (len(new), len(sheet.inputs)))
    runs = dict(zip(new, rows_at(points, list(sheet.inputs), record), strict=True))
    rows = sheet_rows(runs, columns, len(sheet.file.headings))
    file = _with_numbers(sheet, record) if suffix != sheet.file.kind else sheet.file
    return with_rows(file, rows, suffix, decimal_comma=sheet.marks.decimal == {","})


def _with_numbers(sheet: RunSheet, record: Record) -> Spreadsheet:
    """Replace cells by the numbers read from them, for saving in another file format.

    A CSV file holds its numbers as text, and a workbook holds a percentage as a number format.
    """
    rows = [list(row) for row in sheet.file.rows]
    for run, row in sheet.rows.items():
        for name, value in {
            RUN: run,
            **dict(zip(sheet.inputs, shown_point(list(sheet.inputs), row.inputs, sheet.discrete), strict=True)),
            **row.results,
        }.items():
            if isinstance(value, str) or math.isfinite(value):
                rows[row.line - 1][sheet.columns[name]] = value
    columns = sheet.find_record(record.units)
    for key, numbers in sheet.read_record(record.units).items():
        for run, number in numbers.items():
            rows[sheet.rows[run].line - 1][columns[key]] = float(number)
    return replace(sheet.file, rows=rows)


def keep_original(path: Path, sheet: RunSheet) -> str:
    """Saving a workbook can lose its formulas and charts, so the original is kept."""
    if not sheet.file.page:
        return ""
    names = (path.with_name(f"{path.stem}.backup{number}{path.suffix}") for number in itertools.count(1))
    backup = next(name for name in names if not os.path.exists(name))
    write_whole(backup, sheet.file.data)
    return f" The original workbook is saved as {backup.name}."
