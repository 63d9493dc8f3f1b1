"""A run sheet as the model: its rows, once verified against the runs that the study needs."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.errors import InputError, listed, located
from mdrm_nb.files import file_digest
from mdrm_nb.inputs.discrete import shown_point
from mdrm_nb.runs.sheets.record import Record
from mdrm_nb.runs.sheets.sheet import RunSheet, SheetRow, rounding_of
from mdrm_nb.runs.solver import Solver, point_key
from mdrm_nb.wording import counted, number

# Rounding errors, in standard deviations of the input: negligible, large enough for a warning, and too large.
_EXACT = 1e-3
_COARSE = 0.03
_TOO_COARSE = 0.25
_PLAN_AGAIN = (
    "If a distribution or a setting has changed, the completed runs are still valid: give the sheet with --reuse "
    "instead of --results (in Python, reuse=), or plan a sheet under a new name. Otherwise, restore the value."
)


class SheetSolver(Solver):
    """`sheet` is None for a study that has no results yet. `awaited` is the file that it names for them, if any."""

    is_at_hand = False
    # The study sets this, once its model is known.
    record: Record | None = None

    def __init__(
        self, sheet: RunSheet | None, inputs: Sequence[str], outputs: Sequence[str], awaited: str = ""
    ) -> None:
        self.sheet = sheet
        self.inputs = tuple(inputs)
        self.outputs = tuple(outputs)
        self.awaited = awaited

    @property
    def used(self) -> set[str]:
        return set(self.inputs)

    def solve(self, values: Mapping[str, Any]) -> dict[str, Any]:
        raise self._nothing_to_run()

    def _nothing_to_run(self) -> InputError:
        if self.awaited:
            return InputError(
                f"model.results: there is no file {self.awaited}. Check the path, which is relative to the study "
                "file's folder, or write the sheet with mdrm-nb plan."
            )
        return InputError(
            f"responses.{self.outputs[0]}: it has no formula and the study has no [model], so results must come from a "
            "run sheet. Write one with mdrm-nb plan STUDY -o runs.xlsx, fill it, and pass it with --results."
        )

    def describe(self) -> str:
        if self.sheet is None:
            return "The model is run elsewhere, from a run sheet."
        words = f"The model was run elsewhere. Its results are from the run sheet {self.sheet.path.name}."
        with located(str(self.sheet.path)):
            unverified = self.record.unverified(self.sheet) if self.record else []
        if unverified:
            words += f" The sheet does not record which values of {listed(unverified)} were used in those runs."
        return words

    def checksums(self) -> dict[str, str]:
        return {} if self.sheet is None else {self.sheet.path.name: file_digest(self.sheet.path)}

    def fingerprint(self) -> str:
        rows = sorted(self.sheet.rows.items()) if self.sheet is not None else []
        return hashlib.sha256(repr({run: row.results for run, row in rows if row.entered}).encode()).hexdigest()

    def for_grid(self, grid: Iterable[Array], spreads: Array) -> VerifiedSheet:
        """`grid` gives the planned points in chunks."""
        if self.sheet is None:
            raise self._nothing_to_run()
        return VerifiedSheet(self.sheet, grid, spreads, complete=True, record=self.record)


class VerifiedSheet(SheetSolver):
    """A verified run sheet.

    Grid runs are found by number, and check runs by their inputs, which depend on the limits.
    """

    sheet: RunSheet

    def __init__(
        self, sheet: RunSheet, grid: Iterable[Array], spreads: Array, complete: bool, record: Record | None = None
    ) -> None:
        super().__init__(sheet, list(sheet.inputs), list(sheet.responses))
        self.record = record
        points = [point.copy() for chunk in grid for point in chunk]
        self.spreads = spreads
        self.size = len(points)
        self._spare = {run: row for run, row in sheet.rows.items() if run > self.size}
        # Check runs are added with all their digits, but the grid may have been rounded earlier, so the two are judged
        # separately.
        in_grid = [row for run, row in sheet.rows.items() if run <= self.size]
        self._rounding = rounding_of(list(self._spare.values())) | rounding_of(in_grid)
        self.absent: dict[int, Array] = {}
        self.unfilled: list[int] = []
        self.wanted: list[Array] = []
        self._grid: dict[bytes, SheetRow] = {}
        self._coarse: set[str] = set()
        with located(str(sheet.path)):
            # A changed constant may also change the inputs. Verify the constants first, so that the error names the
            # cause.
            self._caveats = record.verify_constants(sheet) if record else []
            for run, point in enumerate(points, start=1):
                self._verify(run, point)
            self._taken: set[int] = set()
            self._refuse_other_designs(points[0])
            self._caveats += record.verify_derived(sheet, points) if record else []
            if complete:
                self._refuse_gaps()

    def _allowed(self, row: SheetRow) -> Array:
        return np.clip(self._rounding[row], _EXACT * self.spreads, _TOO_COARSE * self.spreads)

    def _verify(self, run: int, point: Array) -> None:
        row = self.sheet.rows.get(run)
        if row is None:
            self.absent[run] = point
            return
        errors = np.abs(row.inputs - point)
        if (wrong := errors > self._allowed(row)).any():
            index = wrong.argmax()
            shown = (shown_point(self.inputs, one, self.sheet.discrete)[index] for one in (row.inputs, point))
            found, planned = (one if isinstance(one, str) else number(one, 8) for one in shown)
            fault = f"row {row.line}: {self.inputs[index]} is {found}, but this study's run {run} has {planned}"
            if errors[index] <= self._rounding[row][index]:
                raise InputError(f"{fault}. That is rounded too coarsely to verify. Save it with more digits.")
            raise InputError(f"{fault}, so the sheet is from another study or design. {_PLAN_AGAIN}")
        self._coarse |= {self.inputs[index] for index in np.flatnonzero(errors > _COARSE * self.spreads)}
        self._grid[point_key(point)] = row
        if not all(map(math.isfinite, row.results.values())):
            self.unfilled.append(run)

    def _refuse_other_designs(self, centre: Array) -> None:
        # An extra row at the cut point varied some input that this study does not have.
        for run, row in self._spare.items():
            if (np.abs(row.inputs - centre) <= self._allowed(row)).all():
                raise InputError(
                    f"row {row.line}: run {run} is neither one of this study's {self.size} grid runs nor a check run, "
                    "so the sheet is from another study or design. Remove the row, or plan a sheet under a new name."
                )

    def _refuse_gaps(self) -> None:
        if self.absent:
            raise InputError(
                f"run {listed(map(str, self.absent))} is missing: it has no row. Run mdrm-nb plan on this "
                "sheet to add it."
            )
        if self.unfilled:
            row = self.sheet.rows[self.unfilled[0]]
            name, value = next(item for item in row.results.items() if not math.isfinite(item[1]))
            fault = "is missing" if math.isnan(value) else "failed, but every grid run needs a result"
            others = f" The same applies to run {listed(map(str, self.unfilled[1:]))}." if self.unfilled[1:] else ""
            raise InputError(f"row {row.line} (run {self.unfilled[0]}): the result {name} {fault}. Fill it in.{others}")

    def rows_at(self, point: Array) -> list[int]:
        """The numbers of the runs beyond the grid that are at this point."""
        return [run for run, row in self._spare.items() if (np.abs(row.inputs - point) <= self._allowed(row)).all()]

    def unused(self, only_filled: bool = False) -> Array:
        """The inputs of the rows beyond the grid that nothing has asked for yet, in the order of their numbers."""
        rows = [self._spare[run] for run in sorted(self._spare) if run not in self._taken]
        return np.reshape([row.inputs for row in rows if row.entered or not only_filled], (-1, len(self.inputs)))

    def rows_waiting(self, results: Mapping[str, Array]) -> list[int]:
        """Which of these runs have no result yet. A run that was entered as failed is infinite, not NaN."""
        return np.flatnonzero(np.isnan([results[name] for name in self.outputs]).any(axis=0)).tolist()

    def solve(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Look up one run. The result is NaN for a check run that has not been filled in."""
        point = np.array([values[name] for name in self.inputs])
        if (row := self._grid.get(point_key(point))) is not None:
            return dict(row.results)
        if not (near := self.rows_at(point)):
            self.wanted.append(point)
            return dict.fromkeys(self.outputs, math.nan)
        distance = {run: np.abs((self._spare[run].inputs - point) / self.spreads).max() for run in near}
        run = min(near, key=lambda run: (distance[run], not self._spare[run].entered))
        # A row that repeats another's inputs adds nothing.
        self._taken.update(other for other in near if distance[other] == distance[run])
        return dict(self._spare[run].results)

    @property
    def warnings(self) -> list[str]:
        name = self.sheet.path.name
        warnings = [*self.sheet.warnings, *self._caveats]
        empty = [run for run in sorted(self._taken) if not self._spare[run].entered]
        if self.wanted:
            warnings.append(
                f"{name} lacks {counted(len(self.wanted), 'run')} that the checks need. Run mdrm-nb plan on it (in "
                "Python, study.plan), with the same --budget, --refine or --confirm, to add them, and fill them in."
            )
        if empty:
            warnings.append(
                f"Check run {listed(map(str, empty))} in {name} has no result yet. Fill it in, or enter: failed"
            )
        if stale := [str(run) for run, row in self._spare.items() if row.entered and run not in self._taken]:
            warnings.append(f"Run {listed(stale)} in {name} is not used, because checks = false allows only the grid.")
        if self._coarse:
            warnings.append(
                f"{listed(sorted(self._coarse))} is coarsely rounded in {name}. Make sure that the model was run "
                "with the full values."
            )
        return warnings
