"""A run sheet as it was filled in: its columns found by name, and its rows by run number."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.errors import InputError, listed, located, nearest, quoted, suggestion
from mdrm_nb.inputs.discrete import DiscreteLaw, code_of
from mdrm_nb.inputs.values import same_letters
from mdrm_nb.runs.sheets.cell_numbers import DECIMALS, Marks, is_number, may_be_split, read_decimal, read_plain
from mdrm_nb.runs.sheets.cells import Percentage, Row, cell_text
from mdrm_nb.runs.sheets.spreadsheet import Spreadsheet, is_total, read_spreadsheet
from mdrm_nb.runs.sheets.units import same_but_for_case, same_unit
from mdrm_nb.wording import headed

RUN = "run"
# What to enter for a check run that the solver could not finish.
FAILED = "failed"
_HEADING = re.compile(r"(?P<name>.*?)\s*(?:\((?P<round>.*)\)|\[(?P<square>.*)\])", re.DOTALL)


@dataclass(frozen=True, eq=False)
class SheetRow:
    """A result is NaN where its cell is empty, and infinite where it says "failed"."""

    line: int
    inputs: Array
    written: Sequence[Decimal]
    results: dict[str, float]

    @property
    def entered(self) -> bool:
        return not all(map(math.isnan, self.results.values()))


class SheetColumns:
    """Reads a sheet's columns of inputs and results. `columns` has the index of each."""

    file: Spreadsheet
    columns: dict[str, int]
    inputs: Mapping[str, str]
    responses: Mapping[str, str]
    marks: Marks
    discrete: Mapping[str, DiscreteLaw]
    _if_empty = "Enter the value that the run had, or remove the row."

    def _check_units_row(self, units: Mapping[str, str], above: list[tuple[int, Row]]) -> None:
        """Above the runs, a row gives units if one cell is its column's unit, or if every cell looks like one."""
        for line, row in above:
            texts = {
                name: text for name, column in self.columns.items() if units[name] and (text := cell_text(row[column]))
            }
            bare = {name: text[1:-1] if text[0] + text[-1] in ("()", "[]") else text for name, text in texts.items()}
            wrong = [name for name in bare if bare[name].strip("-–") and not same_unit(bare[name], units[name])]
            is_unit = [len(texts[n]) <= 3 or texts[n] != bare[n] or same_but_for_case(bare[n], units[n]) for n in wrong]
            if wrong and (len(wrong) < len(bare) or all(is_unit)):
                name = wrong[0]
                raise InputError(
                    f"row {line}: {name} is in {quoted(bare[name])}, but the study has it in {units[name]}. Convert "
                    "the column, and correct its unit."
                )

    def _check_split_results(self, body: list[tuple[int, Row]]) -> None:
        """In a comma-separated file, check that a comma inside a result has not split it over two columns."""
        results = [self.columns[name] for name in self.responses]
        for line, _ in body:
            with located(f"row {line}"):
                self.file.check_not_spilt(line, results)
        for column in results:
            if self.file.has_commas_between_cells and column + 1 not in self.columns.values():
                for line in self._spilt_into_spare(body, column):
                    with located(f"row {line}"):
                        self.file.check_not_split(line, [column])

    def _spilt_into_spare(self, body: list[tuple[int, Row]], column: int) -> list[int]:
        """The rows in which the number in the next column may be the second part of a result."""
        pairs = {
            line: (cell_text(row[column]), cell_text(row[column + 1]))
            for line, row in body
            if row[column + 1 :] and cell_text(row[column]) and is_number(row[column + 1])
        }
        long = [line for line, (_, rest) in pairs.items() if len(rest) > 2 and DECIMALS.fullmatch(rest)]
        if long and all(may_be_split(*pairs[line]) for line in long):
            return long
        if not all(may_be_split(*pair) for pair in pairs.values()):
            return []
        # A short whole number may just as well be a count, unless its row has one cell too many.
        return [
            line
            for line, (_, rest) in pairs.items()
            if not rest.isdigit() or len(self.file.rows[line - 1]) > len(self.file.rows[self.file.header])
        ]

    def _read_column(self, name: str, body: list[tuple[int, Row]]) -> list[Decimal]:
        column = self.columns[name]
        unit = self.responses.get(name) or self.inputs.get(name, "")
        marks = Marks.of(row[column] for _, row in body)
        numbers = []
        for line, row in body:
            text = cell_text(row[column])
            run = cell_text(row[self.columns[RUN]]) if RUN in self.columns else ""
            if name in self.responses and text.lower() in ("", FAILED):
                numbers.append(Decimal("Infinity" if text else "NaN"))
                continue
            with located(f"row {line}{f' (run {run[:12]})' if run and name != RUN else ''}, column {name}"):
                if not text:
                    raise InputError(f"the cell is empty. {self._if_empty}")
                if name in self.discrete and self.discrete[name].labels:
                    numbers.append(Decimal(code_of(self._label(text, self.discrete[name].labels))))
                else:
                    numbers.append(_read_cell(row[column], marks, self.marks, unit))
        return numbers

    def _label(self, text: str, labels: Sequence[str]) -> str:
        """Match a label. A spreadsheet program may have turned 007 into a number, or capitalised the first letter."""
        for same in (cell_text, _folded, read_plain):
            if len(found := [one for one in labels if same(text) is not None and same(one) == same(text)]) == 1:
                return found[0]
        raise InputError(
            f"{quoted(text)} is not one of this input's labels. {suggestion(text, labels)} If it is another label, add "
            "it to the study or remove the row."
        )


class RunSheet(SheetColumns):
    """A run sheet. `inputs` and `responses` map names to units. `warnings` report numbers that are not used."""

    _if_empty = "Restore it from a fresh plan."

    def __init__(
        self, path: Path, inputs: Mapping[str, str], responses: Mapping[str, str], discrete: Mapping[str, DiscreteLaw]
    ) -> None:
        self.path = path
        self.inputs = inputs
        self.responses = responses
        self.discrete = discrete
        units = sheet_columns(inputs, responses)

        def header_score(texts: list[str]) -> int:
            return names_in(texts, units) if names_in(texts, [RUN]) and sum(map(bool, texts)) > 1 else 0

        with located(str(path)):
            wanted = f"{listed(units, 8)}, as mdrm-nb plan writes them. For runs that it did not plan, use --reuse"
            self.file = read_spreadsheet(path, header_score, wanted)
            self.columns = _find_columns(self.file.headings, units)
            lines = self.file.body()
            body = [(line, row) for line, row in lines if self._is_run(row)]
            self._check_units_row(units, lines[: lines.index(body[0])] if body else [])
            self._check_split_results(body)
            marks = Marks.of(row[column] for _, row in body for column in self.columns.values())
            # It is safe to infer the marks from the inputs, since each is then verified against its planned value.
            self.marks = marks.trusting(row[self.columns[name]] for _, row in body for name in inputs)
            self.rows = self._read_rows(body)
        self.warnings = self._unused_numbers(lines)

    def find_record(self, units: Mapping[str, str]) -> dict[str, int]:
        """The columns for these dotted keys. A sheet of the first two releases has none."""
        headings = ["" if column in self.columns.values() else text for column, text in enumerate(self.file.headings)]
        return match_columns(headings, units)

    def read_record(self, units: Mapping[str, str]) -> dict[str, dict[int, Decimal]]:
        """The numbers in each such column that has any, by run."""
        columns = self.find_record(units)
        lines = dict(self.file.body()) if columns else {}
        record: dict[str, dict[int, Decimal]] = {}
        for key, column in columns.items():
            filled = {run: row.line for run, row in self.rows.items() if cell_text(lines[row.line][column])}
            cells = [lines[line][column] for line in filled.values()]
            # Like the inputs, these cells are then verified, so their marks can be trusted.
            marks = self.marks.trusting(cells)
            own_marks = Marks.of(cells)
            for (run, line), cell in zip(filled.items(), cells, strict=True):
                with located(f"row {line} (run {run}), column {key}"):
                    record.setdefault(key, {})[run] = _read_cell(cell, own_marks, marks, units[key])
        return record

    def _is_run(self, row: Row) -> bool:
        """Whether the row is a run. A row of units or a remark has no run number and no input."""
        cells = [row[self.columns[name]] for name in (RUN, *self.inputs)]
        if not is_number(cells[0]) and any(map(is_total, row)):
            return False
        return any(re.fullmatch(r"[-+−'.,\s]*[0-9][-+0-9.,eEdD\s]*", cell_text(cell)) for cell in cells)

    def _unused_numbers(self, lines: list[tuple[int, Row]]) -> list[str]:
        warnings = []
        runs = {row.line for row in self.rows.values()}
        numeric = [line for line, row in lines if any(is_number(row[column]) for column in self.columns.values())]
        if others := [str(line) for line in numeric if line not in runs]:
            warnings.append(f"Row {listed(others)} in {self.path.name} is not used: it has numbers, but no run number.")
        if aside := [str(line) for line, _ in lines if self.file.numbers_aside(line)]:
            warnings.append(
                f"Row {listed(aside)} in {self.path.name} has a number beyond the last heading, which is not used. "
                "Give its column a heading, if it belongs there."
            )
        return warnings

    def _read_rows(self, body: list[tuple[int, Row]]) -> dict[int, SheetRow]:
        numbers = {name: self._read_column(name, body) for name in self.columns}
        values = np.array([[float(number) for number in numbers[name]] for name in self.inputs]).T
        written = list(zip(*(numbers[name] for name in self.inputs), strict=True))
        rows: dict[int, SheetRow] = {}
        for index, (line, _) in enumerate(body):
            run = numbers[RUN][index]
            if run != run.to_integral_value() or not 1 <= run < 10**9:
                raise InputError(f"row {line}: the run number {run} is not a whole number from 1. Restore it.")
            if int(run) in rows:
                raise InputError(
                    f"row {line}: run {int(run)} is duplicated: it is in row {rows[int(run)].line} too. Keep one."
                )
            results = {name: float(numbers[name][index]) for name in self.responses}
            rows[int(run)] = SheetRow(line, values[index], written[index], results)
        return rows


def _read_cell(cell: Any, column: Marks, whole_file: Marks, unit: str) -> Decimal:
    # A workbook may well show a strain in mm/mm as a percentage.
    return read_decimal(float(cell) if isinstance(cell, Percentage) and unit != "%" else cell, column, whole_file, unit)


def sheet_columns(inputs: Mapping[str, str], responses: Mapping[str, str]) -> dict[str, str]:
    """Every column's name and unit."""
    if clash := [name for name in (*inputs, *responses) if _folded(name) == RUN]:
        raise InputError(f"{clash[0]}: a run sheet has a column of that name already. Rename it in the study.")
    return {RUN: "", **inputs, **responses}


def _folded(text: str) -> str:
    return " ".join(same_letters(text).casefold().split())


def _readings(heading: str) -> list[str]:
    """The names that a heading may stand for, the likeliest first."""
    bracketed = _HEADING.fullmatch(heading)
    return [heading, bracketed["name"] if bracketed else heading, re.split(r"[\s,:]", heading)[0]]


def names_in(texts: list[str], names: Iterable[str]) -> int:
    """How many of the names these texts could be headings of."""
    return len({_folded(name) for text in texts for name in _readings(text)} & set(map(_folded, names)))


def match_columns(headings: list[str], units: Mapping[str, str]) -> dict[str, int]:
    """Find each name's column.

    The strictest match is used, so that E and e can both be inputs and "V old" is not mistaken for "V (kN)".
    """
    columns: dict[str, int] = {}
    for level, fold in product(range(3), (same_letters, _folded)):
        free: dict[str, list[int]] = {}
        for column in sorted(set(range(len(headings))) - set(columns.values())):
            free.setdefault(fold(_readings(headings[column])[level]), []).append(column)
        for name in [name for name in units if name not in columns]:
            found = [c for text in {fold(name), fold(headed(name, units[name]))} for c in free.pop(text, [])]
            if len(found) > 1:
                choices = listed(quoted(headings[column]) for column in sorted(found))
                raise InputError(f"the columns {choices} could all be {name}. Rename all but one.")
            if found:
                columns[name] = found[0]
                _check_unit(name, units[name], headings[found[0]])
    return columns


def _find_columns(headings: list[str], units: Mapping[str, str]) -> dict[str, int]:
    columns = match_columns(headings, units)
    if missing := [name for name in units if name not in columns]:
        spare = [heading for column, heading in enumerate(headings) if heading and column not in columns.values()]
        correction = "Is the sheet from another study? Restore the heading, or plan again."
        if near := nearest(missing[0], spare):
            correction = f"Did you mean {near!r}? Then rename it."
        raise InputError(f"there is no column for {listed(missing)}. {correction}")
    return {name: columns[name] for name in units}


def _check_unit(name: str, unit: str, heading: str) -> None:
    if not unit or _folded(heading) == _folded(name):
        return
    rest = heading[len(name) :].strip(" ,:")
    bracketed = _HEADING.fullmatch(rest)
    written = (bracketed["round"] or bracketed["square"] or "") if bracketed else rest.removeprefix("in ")
    if written and not same_unit(written, unit):
        raise InputError(
            f"the column {quoted(heading)} is not in {unit}, as the study has it. Convert it, and head it "
            f"{headed(name, unit)!r}."
        )


def rounding_of(rows: Sequence[SheetRow]) -> dict[SheetRow, Array]:
    """How far each input may be from its true value, given the digits that these rows show."""
    columns = zip(*(row.written for row in rows), strict=True)
    return dict(zip(rows, np.array([column_rounding(column) for column in columns]).T, strict=True))


def column_rounding(column: Sequence[Decimal]) -> list[float]:
    """The rounding error of each number.

    It is half a unit in the last place, judged from the decimals and figures that the column shows.
    """
    shapes = [number.as_tuple() for number in column]
    finest = min((int(shape.exponent) for shape in shapes), default=0)
    digits = max((len(shape.digits) for shape in shapes), default=0)
    places = [max(finest, number.adjusted() - digits + 1) if number else finest for number in column]
    return [0.51 * 10.0 ** min(place, 300) for place in places]
