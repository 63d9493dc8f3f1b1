"""Reads the earlier runs that `reuse` names: a result, a sheet, a data frame or a store."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.errors import InputError, listed, located, quoted
from mdrm_nb.runs.earlier import EarlierRuns
from mdrm_nb.runs.model import OtherModel
from mdrm_nb.runs.sheets.free_sheet import FreeSheet, frame_as_sheet, read_runs
from mdrm_nb.runs.sheets.record import Record
from mdrm_nb.runs.sheets.sheet_solver import SheetSolver
from mdrm_nb.runs.sheets.spreadsheet import Spreadsheet
from mdrm_nb.runs.store.store import stored_runs
from mdrm_nb.steps.result import Result
from mdrm_nb.wording import number

if TYPE_CHECKING:
    from mdrm_nb.study.definition import Definition


def as_source(given: Any) -> Any:
    """Take the runs from a result, or copy a data frame, so that later changes to it do not affect the study."""
    if isinstance(given, Result):
        return given.kept_runs()
    if hasattr(given, "columns") and hasattr(given, "notna"):
        return given.copy()
    if given is None or isinstance(given, str | os.PathLike | EarlierRuns):
        return given
    raise InputError(f"reuse must be a result, a data frame, or the path of a sheet or a store, not {quoted(given)}.")


class ReuseReader:
    """Reads earlier runs for one study. `outputs` are the responses that need a model run."""

    def __init__(self, definition: Definition, record: Record, folder: Path, outputs: Sequence[str]) -> None:
        self._definition = definition
        self._record = record
        self._folder = folder
        self._model = definition.model
        self._outputs = list(outputs)
        self._seen = self._model.seen_by(outputs)
        self._is_manual = isinstance(self._model.solver, SheetSolver)
        # If the results come from a sheet, it is not known whether the solver reads a quantity that the formulas use.
        self._optional = self._model.used_on_top(outputs) if self._is_manual else set()

    def read(self, given: Any) -> EarlierRuns:
        """Read the earlier runs, and add the rows of the study's run sheet if it has one."""
        with located("model.reuse"):
            runs = self._read(given)
        solver = self._model.solver
        sheet = solver.sheet.path if isinstance(solver, SheetSolver) and solver.sheet else None
        if sheet is None or sheet.name in runs.source.split(" and "):
            return runs
        more = self.from_file(sheet)
        return replace(
            runs.joined(more),
            source=f"{runs.source} and {sheet.name}",
            warnings=[*runs.warnings, *more.warnings],
            planned=len(more) + more.waiting,
            waiting=more.waiting,
        ).distinct()

    def _read(self, given: Any) -> EarlierRuns:
        if isinstance(given, EarlierRuns):
            return self._from_result(given)
        if not isinstance(given, str | os.PathLike):
            with located("the data frame, whose headings are row 1"):
                return self._from_sheet(frame_as_sheet(given), "a data frame", empty_is_failed=True)
        path = self._folder / given
        if not os.path.exists(path):
            raise InputError(
                f"there is no file or folder {given}. A path in a study file is relative to that file's folder."
            )
        return self._from_store(path) if path.is_dir() else self.from_file(path)

    def _from_result(self, runs: EarlierRuns) -> EarlierRuns:
        outputs = self._outputs if self._definition.responses else list(runs.outputs)
        if missing := [name for name in outputs if name not in runs.outputs]:
            raise OtherModel(f"the earlier runs have no result for {listed(missing)}. Analyse the study without reuse.")
        self._model.refuse_if_changed(runs.identity, outputs)
        seen = self._seen_among(runs.columns)
        if (seen, outputs) == (runs.seen, list(runs.outputs)) and not self._is_manual:
            return runs
        kept = replace(runs, seen=seen, outputs={name: runs.outputs[name] for name in outputs})
        return replace(
            kept, warnings=list(dict.fromkeys([*runs.warnings, *self._assumed(runs.columns, seen)]))
        ).distinct()

    def _seen_among(self, columns: Mapping[str, Array]) -> tuple[str, ...]:
        def is_unseen(name: str) -> bool:
            is_fixed = name in self._model.constants and len(np.unique(columns.get(name, []))) < 2
            return name in self._optional and (is_fixed or name not in columns)

        seen = tuple(name for name in self._seen if not is_unseen(name))
        if missing := [name for name in seen if name not in columns or np.isnan(columns[name]).any()]:
            raise OtherModel(
                f"the model reads {listed(missing)}, which the earlier runs do not record. Analyse the study without "
                "reuse."
            )
        return seen

    def _assumed(self, columns: Mapping[str, Array], seen: Sequence[str]) -> list[str]:
        constants = self._model.constants
        names = [
            name
            for name in self._seen
            if name not in seen
            and (name not in constants or not np.allclose(columns.get(name, constants[name]), constants[name]))
        ]
        warning = (
            f"The earlier runs are assumed not to depend on {listed(names)}, which the formulas use. If the solver "
            "reads it too, make new runs."
        )
        return [warning] if names else []

    def from_file(self, path: Path) -> EarlierRuns:
        with located(path.name):
            return self._from_sheet(read_runs(path, self._units() | self._output_units()), path.name)

    def _units(self) -> dict[str, str]:
        """A constant's column may be headed by its name or by its dotted key."""
        model = self._model
        inputs = {name: one.unit for name, one in self._definition.inputs.distributions.items()}
        fixed = {column.key: column.unit for column in self._record.fixed}
        return inputs | {name: model.label(name).unit for name in model.constants} | fixed

    def _output_units(self) -> dict[str, str]:
        responses = self._definition.points
        return {name: responses[name].unit if name in responses else "" for name in self._outputs}

    def _from_sheet(self, file: Spreadsheet, source: str, empty_is_failed: bool = False) -> EarlierRuns:
        model = self._model
        units = self._units()
        required = {name: units[name] for name in self._seen if name in model.inputs and name not in self._optional}
        sheet = FreeSheet(
            file, units, required, self._output_units(), self._definition.inputs.discrete, empty_is_failed
        )
        columns = {name: values for name, values in sheet.values.items() if name in model.inputs}
        changed = self._record.changed_names()
        for column in self._record.fixed:
            is_constant = column.name in model.constants
            values = sheet.values.get(column.key, sheet.values.get(column.name) if is_constant else None)
            if values is None and column.name in changed and column.name not in self._optional:
                if not is_constant or column.name in self._seen:
                    raise InputError(
                        f"{column.key} is changed, and the runs do not record it. Add a column {column.key} with the "
                        "value that each run had."
                    )
            elif is_constant:
                columns[column.name] = np.full(len(sheet.lines), column.value) if values is None else values
            elif values is not None and not np.allclose(values, column.value or 0, 5e-4, 0):
                raise InputError(
                    f"the runs were made for {column.key} = {number(values[0])}, but the study has "
                    f"{number(column.value or 0)}. Their results are not valid for another field. Make new runs."
                )
        seen = self._seen_among(columns)
        warnings = [*file.notes, *self._assumed(columns, seen)]
        if sheet.waiting:
            rows = listed(map(str, sheet.waiting), 8)
            warnings.append(f"Row {rows} in {source} has no result, and is not used. Fill it in, or enter: failed")
        if sheet.summaries:
            rows = listed(map(str, sheet.summaries), 8)
            warnings.append(
                f"Row {rows} in {source} is not used: it is a statistic of the other rows, or has no inputs."
            )
        outputs = {name: sheet.values[name] for name in self._outputs}
        runs = EarlierRuns(columns, seen, outputs, source, warnings=warnings, waiting=len(sheet.waiting))
        return runs.distinct([f"row {line}" for line in sheet.lines])

    def _from_store(self, folder: Path) -> EarlierRuns:
        model = self._model
        if model.solver is None or self._is_manual:
            raise InputError(
                f"{folder.name} is a folder, and a store can be used only if the model is a function or a command. "
                "Give a sheet."
            )
        records = stored_runs(folder, model.solver)
        names = [name for name in (*model.inputs, *model.constants, *model.derived) if name in records[0][0]]
        columns = {name: np.array([values.get(name, np.nan) for values, _ in records]) for name in names}
        seen = self._seen_among(columns)
        for name in model.solver.used & model.derived.keys():
            if not np.allclose(model.derived_from(columns)[name], columns[name], 1e-9, 0):
                raise OtherModel(
                    f"some runs in {folder.name} were made with another formula for {name}. Use a new store."
                )
        outputs = self._outputs if self._definition.responses else list(records[0][1])
        results = {name: np.array([found.get(name, np.nan) for _, found in records]) for name in outputs}
        if missing := [name for name, values in results.items() if np.isnan(values).all()]:
            raise OtherModel(f"the store {folder.name} has no result for {listed(missing)}. Turn black_box off.")
        return EarlierRuns(columns, seen, results, f"the store {folder.name}", model.identity(outputs)).distinct()
