"""Plans a run sheet that has no grid: the check runs for a result from earlier runs, or the runs of a sweep."""

import os
from collections.abc import Callable
from pathlib import Path

from mdrm_nb.errors import InputError
from mdrm_nb.files import write_whole
from mdrm_nb.methods.problem import Problem
from mdrm_nb.runs.sheets.cells import Row
from mdrm_nb.runs.sheets.record import Record
from mdrm_nb.runs.sheets.sheet import RunSheet, sheet_columns
from mdrm_nb.runs.sheets.spreadsheet import with_rows
from mdrm_nb.runs.table import WAITING
from mdrm_nb.study.definition import Definition
from mdrm_nb.study.plan import Plan, Wanted, check_sheet_path, keep_original, rows_at, sheet_rows
from mdrm_nb.wording import counted, headed


def waiting_rows(problem: Problem, record: Record) -> list[Wanted]:
    table = problem.runner.table
    runs = [run for run in table if run.status == WAITING]
    return rows_at(table.points(runs), problem.inputs.names, record) if runs else []


def add_runs(path: Path, definition: Definition, record: Record, wanted: Callable[[], list[Wanted]]) -> Plan:
    """Add the runs that `wanted` returns. It is called only if every row of the sheet has a result."""
    inputs = {name: one.unit for name, one in definition.inputs.distributions.items()}
    outputs = definition.outputs
    check_sheet_path(path)
    sheet = RunSheet(path, inputs, outputs, definition.inputs.discrete) if os.path.exists(path) else None
    if sheet and (empty := sum(not row.entered for row in sheet.rows.values())):
        return Plan(path, 0, empty, f"{path} has {counted(empty, 'run')} to fill in. Then plan again.")
    if not (new := wanted()):
        return Plan(path, 0, 0, f"No new run is needed, so {path} is not {'changed' if sheet else 'written'}.")
    every = sheet_columns({**inputs, **record.units}, outputs)
    rows: list[Row] = [] if sheet else [[headed(*column) for column in every.items()]]
    places = sheet.columns | sheet.find_record(record.units) if sheet else {name: i for i, name in enumerate(every)}
    if lost := [name for name in record.units if name not in places and len({run[name] for run in new}) > 1]:
        raise InputError(f"{path}: it has no column {lost[0]}. Add one with each run's value, or choose another name.")
    width = len(sheet.file.headings) if sheet else len(every)
    first = max(sheet.rows, default=0) + 1 if sheet else 1
    rows += sheet_rows(dict(enumerate(new, first)), places, width)
    kept = keep_original(path, sheet) if sheet else ""
    has_commas = sheet is not None and sheet.marks.decimal == {","}
    write_whole(path, with_rows(sheet.file if sheet else None, rows, path.suffix.lower(), has_commas))
    words = (
        f"Added {counted(len(new), 'run')} to {path}. Fill them in, and plan again until no new run is needed.{kept}"
    )
    return Plan(path, len(new), len(new), words)
