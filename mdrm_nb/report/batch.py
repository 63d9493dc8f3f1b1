"""One report for each row of a sheet of parameters, and a summary that links them."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat

from mdrm_nb.display.blocks import Document, Heading
from mdrm_nb.display.table import Cell, Table, significant
from mdrm_nb.errors import MdrmError
from mdrm_nb.files import make_folder, write_whole
from mdrm_nb.report.build import Job
from mdrm_nb.report.case_sheet import CaseSheet
from mdrm_nb.steps.probability import resolved

SUMMARY = "index.html"
_RESERVED = re.compile(r"index|summary|con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


@dataclass
class _Case:
    name: str
    given: list[str]
    file: str = ""
    fault: str = ""
    results: dict[str, Cell] = field(default_factory=dict)


def write_batch(job: Job, cases: Path, folder: Path, suffix: str, announce: Callable[[str], object]) -> list[str]:
    """Returns the fault of each row that gave no report."""
    sheet = CaseSheet(cases, job)
    for note in sheet.notes:
        announce(note)
    make_folder(folder)
    done: list[_Case] = []
    for line, row in sheet.rows:
        case = _Case(sheet.name(row) or f"row {line}", sheet.given(row))
        announce(f"[{len(done) + 1}/{len(sheet.rows)}] {case.name}")
        file = _file_name(case.name, suffix, {other.file.casefold() for other in done})
        try:
            own = replace(job, parameters={**job.parameters, **sheet.parameters(line, row)}, case=case.name)
            notebook = own.execute()
            write_whole(folder / file, own.export(notebook, suffix)[0])
            case.file, case.results = file, _headline(notebook)
        except MdrmError as error:
            case.fault = f"{cases}: row {line}: {error}"
            # An earlier batch's report must not pass for this row's.
            with suppress(OSError):
                (folder / file).replace((folder / file).with_suffix(f".outdated{suffix}"))
        done.append(case)
    _write_summary(job, done, sheet, folder)
    return [case.fault for case in done if case.fault]


def _file_name(name: str, suffix: str, taken: set[str]) -> str:
    stem = re.sub(r"[^\w-]+", "-", name).strip("-")[:60] or "case"
    names = (f"{stem}{f'-{number}' * (number > 1)}" for number in range(1, len(taken) + 3))
    return next(
        one + suffix for one in names if (one + suffix).casefold() not in taken and not _RESERVED.fullmatch(one)
    )


def _headline(notebook: Any) -> dict[str, Cell]:
    """The main numbers, from the record that the report's notebook leaves."""
    outputs = (output for cell in notebook.cells if "record" in cell.metadata.tags for output in cell.outputs)
    record = next(
        (output.data["application/json"] for output in outputs if "application/json" in output.get("data", {})), None
    )
    if record is None:
        return {}
    cells: dict[str, Cell] = {}
    for name, answer in record["responses"].items():
        cells |= {f"{name} {key}": significant(answer[key]) for key in ("mean", "std")}
        for side in ("below", "above"):
            for index, entry in enumerate(one for one in answer["failure"] if one["side"] == side):
                event = f"{name} {side}" + f" ({index + 1})" * bool(index)
                cells |= {
                    event: significant(entry["limit"]),
                    f"P({event})": resolved(entry["probability"]),
                    f"Verdict, {event}": entry["verdict"],
                }
    return cells | {"Warnings": len(record["warnings"])}


def _write_summary(job: Job, cases: list[_Case], sheet: CaseSheet, folder: Path) -> None:
    found = list(dict.fromkeys(heading for case in cases for heading in case.results))
    rows: list[list[Cell]] = [
        [case.name, *case.given, *map(case.results.get, found), case.file, case.fault] for case in cases
    ]
    table = Table("Cases", ["Case", *sheet.shown.values(), *found, "Report", "Fault"], rows).without_empty_columns()
    table.to_csv(folder / "summary.csv")
    html = table.as_html()
    for case in (case for case in cases if case.file):
        html = html.replace(
            f"<td>{escape(case.file)}</td>", f'<td><a href="{quote(case.file)}">{escape(case.file)}</a></td>'
        )
    opening = Document(
        Heading(f"Cases of {Path(str(job.source)).stem}", 1),
        f"{sum(bool(c.file) for c in cases)} of {len(cases)} gave a report.",
        *sheet.notes,
    )
    outputs = [
        nbformat.v4.new_output("display_data", data)
        for data in (opening._repr_mimebundle_(), {"text/html": html, "text/plain": str(table)})
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=outputs)])
    write_whole(folder / SUMMARY, replace(job, case="").export(notebook, ".html")[0])
