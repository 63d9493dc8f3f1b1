"""A form that makes a study, for someone who writes no Python."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ipywidgets as ipw
from matplotlib.axes import Axes

from mdrm_nb.display.blocks import Block, Document, Notice
from mdrm_nb.errors import InputError, located, quoted, suggestion
from mdrm_nb.runs.sheets.sheet_solver import SheetSolver
from mdrm_nb.steps.answer import NoAnswer
from mdrm_nb.steps.result import Result
from mdrm_nb.study.reader import read_file
from mdrm_nb.study.study import Study
from mdrm_nb.widgets import hints
from mdrm_nb.widgets.controls import box, button, choice, row, run_button, set_shown
from mdrm_nb.widgets.panel import Panel
from mdrm_nb.widgets.study_form import StudyForm

_BY_SHEET = "With no formula, the runs are yours to make: save the run sheet, fill it in, and upload it."
_BY_BUTTON = "With a model of its own, or with confirm, a study may be slow. Press Run to analyse it."
_TIE = {
    "title": "A tie in tension",
    "inputs": {
        "A": {"distribution": "normal", "mean": 500, "cov": 0.03, "unit": "mm²"},
        "fy": {"distribution": "lognormal", "mean": 400, "cov": 0.07, "unit": "MPa"},
        "N": {"distribution": "gumbel", "mean": 100, "std": 20, "unit": "kN"},
    },
    "responses": {"margin": {"formula": "A * fy / 1000 - N", "unit": "kN", "fails_below": 0}},
}


class Builder(Panel):
    """A form for a whole study, which opens and saves its file, and saves its run sheet and its report.

    A key that has no control of its own stays in sight under "Other keys". A study whose `[model]` names Python or a
    command runs code, so open only those that you trust.

    Parameters
    ----------
    folder
        Where to open and save. It asks before it replaces a file that it did not write.

    Attributes
    ----------
    study, result
        The last that worked.

    Examples
    --------
    >>> from mdrm_nb import widgets
    >>> builder = widgets.Builder()
    >>> round(builder.result["margin"].moments.mean, 1)  # the form starts with 500 × 400 / 1000 - 100
    100.0
    """

    def __init__(self, folder: str | os.PathLike[str] = ".") -> None:
        super().__init__()
        self.folder = Path(folder)
        self.study: Study | None = None
        self.result: Result | None = None
        self.name, self.format = box("File name", "my-study", "18em"), choice("Report as", ["html", "pdf", "docx"])
        self.open_study = button("Open the study", self._open)
        self.save_study = button("Save the study", lambda: self._save(".toml", self._write_study))
        self.save_report = button("Save the report", self._save_report)
        self.save_sheet = button("Save the run sheet", self._save_sheet)
        self.upload = ipw.FileUpload(
            description="Upload a filled sheet", accept=".xlsx,.ods,.csv", layout={"width": "max-content"}
        )
        self.drop_sheet = button("Drop the upload", self._drop_sheet)
        self.upload.observe(self._take_upload, "value")
        self.button = run_button(lambda _: self._update(None, run=True), shown=False)
        self.plotted = choice("Plot", [])
        self.plotted.observe(self._replot, "value")
        self._uploads = tempfile.TemporaryDirectory()
        self._sheet: Path | None = None
        self._agreed: set[Path] = set()
        self._place = ipw.VBox()
        files = row(self.name, self.open_study, self.save_study, self.format, self.save_report)
        sheet = row(self.save_sheet, self.upload, self.drop_sheet, self.button)
        self.children = [self._place, files, sheet, self.bar, self.message, self.tables, self.plotted, self.image]
        self._fill(_TIE)

    def _fill(self, tables: dict[str, Any]) -> None:
        self.form, self._sheet = StudyForm(tables, self._edited), None
        self._place.children, self._unsaved = [self.form.box], False
        self._clear()
        self._update(None)

    def _clear(self) -> None:
        self.study = self.result = None
        set_shown(self.plotted, False)
        self._show(lambda _: None)

    def _open(self) -> None:
        with self._guarded():
            path = self._path(".toml")
            if not path.is_file():
                others = [other.stem for other in sorted(self.folder.glob("*.toml"))]
                raise InputError(f"there is no {path.name} in this folder. {suggestion(path.stem, others)}")
            if self._unsaved:
                self._unsaved = False
                self._say("The form has changes that are not saved. Press the button again to drop them.", warning=True)
                return
            with located(path.name):
                tables = read_file(path)
                for name, one in self._study_of(tables).inputs.items():
                    # A file may spell a family in several ways, and the menu in one.
                    tables["inputs"][name]["distribution"] = one.family
            # Saving would drop the file's comments, so it asks first.
            self._agreed.discard(path)
            self._fill(tables)
            opened = f"Opened {path.name}. Saving keeps every key, but not the file's comments or layout."
            self.message.value = Notice(opened, warning=False).as_html() + self.message.value

    def _study_of(self, tables: dict[str, Any]) -> Study:
        return Study.from_tables(tables, {}, self.folder.resolve(), "")

    def _edited(self, change: object) -> None:
        self._unsaved = True
        self._update(change)

    def _update(self, _: object, run: bool = False) -> None:
        with self._guarded():
            study = self._with_results(self._study_of(self.form.tables()))
            solver = study.definition.model.solver
            is_slow = not isinstance(solver, SheetSolver) and (solver is not None or study.definition.settings.confirm)
            set_shown(self.button, is_slow)
            if isinstance(solver, SheetSolver) and solver.sheet is None:
                self._wait(study, _BY_SHEET)
            elif is_slow and not run:
                self._wait(study, _BY_BUTTON)
            else:
                self._analyze(study, is_slow)

    def _wait(self, study: Study, words: str) -> None:
        self._clear()
        self._say(words)
        self._show(lambda _: study.variables())

    def _analyze(self, study: Study, is_slow: bool) -> None:
        self._tried = study
        result = study.analyze(progress=self._progress if is_slow else False)
        names = [name for name, one in result.items() if not isinstance(one, NoAnswer) and one.distribution is not None]
        likeliest = [self.plotted.value, *(name for name in names if result[name].failure), *names]
        chosen = next((name for name in likeliest if name in names), None)
        self._show(lambda ax: self._draw(ax, study, result, chosen))
        self.plotted.unobserve(self._replot, "value")
        self.plotted.options, self.plotted.value = names, chosen
        self.plotted.observe(self._replot, "value")
        set_shown(self.plotted, len(names) > 1)
        self.study, self.result = study, result

    def _replot(self, _: object) -> None:
        study, result = self.study, self.result
        if study is not None and result is not None:
            self._show(lambda ax: self._draw(ax, study, result, self.plotted.value))

    def _draw(self, ax: Axes, study: Study, result: Result, plotted: str | None) -> Block:
        if plotted is not None:
            result[plotted].plot(ax)
        return Document(result, hints.for_result(study, result), study.variables())

    def _sheet_for(self, study: Study) -> Path | None:
        """An uploaded sheet counts while some response has no formula."""
        return self._sheet if study.definition.model.solver else None

    def _with_results(self, study: Study) -> Study:
        sheet = self._sheet_for(study)
        return study if sheet is None else study.with_results(sheet)

    def _take_upload(self, _: object) -> None:
        files = self.upload.value
        if isinstance(files, dict):
            # As ipywidgets 7 gives them.
            files = [{"name": name, **file} for name, file in files.items()]
        for file in files:
            self._sheet = Path(self._uploads.name, Path(file["name"].replace("\\", "/")).name)
            self._sheet.write_bytes(bytes(file["content"]))
            # Emptied, the button takes a file of the same name again.
            self.upload.set_trait("value", type(self.upload.value)())
            self._update(None)
            if not self.message.value and self.study and not self._sheet_for(self.study):
                self._say(f"{self._sheet.name} is not used while there is a formula. Clear the formula to use it.")

    def _drop_sheet(self) -> None:
        self._sheet = None
        self._update(None)

    def _say(self, words: str, warning: bool = False) -> None:
        self.message.value = Notice(words, warning).as_html()

    def _path(self, suffix: str) -> Path:
        name = self.name.value.strip().removesuffix(".toml")
        if not name or any(character in name for character in '/\\:*?"<>|'):
            raise InputError(f"{quoted(name)} cannot be a file name. Use letters, digits and hyphens.")
        return self.folder / f"{name}{suffix}"

    def _save(self, suffix: str, write: Callable[[Study, Path], object]) -> None:
        with self._guarded():
            # What is saved is what the form says now, never an earlier good state.
            study, path = self._study_of(self.form.tables()), self._path(suffix)
            known, self._agreed = path in self._agreed, self._agreed | {path}
            if path.exists() and not known:
                self._say(
                    f"{path.name} exists. Press the button again to replace it, or change the name.", warning=True
                )
                return
            self._say(f"Writing {path.name} …")
            words = write(study, path)
            self._say(words if isinstance(words, str) else f"Saved {path.name}. It is in the file list on the left.")

    def _write_study(self, study: Study, path: Path) -> None:
        study.save(path)
        self._unsaved = False

    def _save_sheet(self) -> None:
        suffix = "-runs.xlsx" if self._sheet is None else "-checks.xlsx"
        self._save(suffix, lambda study, path: str(study.plan(path, self._sheet_for(study))))

    def _save_report(self) -> None:
        from mdrm_nb.report.build import write_report

        suffix = f".{self.format.value}"
        self._save(suffix, lambda study, path: write_report(self._with_results(study), path, progress=False))

    def _caption(self) -> str:
        return (
            f"{super()._caption()} It is a form for inputs, formulas and limits, with buttons that open and save the "
            "study, and save its report."
        )
