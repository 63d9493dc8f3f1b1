"""A form that makes a study, for someone who writes no Python."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ipywidgets as ipw
from matplotlib.axes import Axes

from mdrm_nb.display.blocks import Block, Document, Notice
from mdrm_nb.errors import InputError, quoted
from mdrm_nb.inputs.families import FAMILIES
from mdrm_nb.steps.result import Result
from mdrm_nb.study.study import Study
from mdrm_nb.widgets.controls import box, choice, row
from mdrm_nb.widgets.panel import Panel
from mdrm_nb.widgets.typed import read_number


class Builder(Panel):
    """A form for inputs, a formula and limits, which saves the study file, its run sheet and its report.

    Parameters
    ----------
    folder
        Where to save. It asks before it replaces a file that it did not write.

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
        self.title = box("Title", "A tie in tension", "32em")
        self.inputs: list[_InputRow] = []
        self._rows = ipw.VBox()
        self.constants = box("Constants", "", "32em", "like g = 9.81; k = 0.38")
        self.response, self.unit = box("Response", "margin", "14em"), box("Unit", "kN", "9em")
        self.formula = box("=", "A * fy / 1000 - N", "28em", "a formula, or empty for a run sheet")
        self.below, self.above = box("Fails below", "0", "13em", "no limit"), box("or above", "", "12em", "no limit")
        self.name, self.format = box("File name", "my-study", "18em"), choice("Report as", ["html", "pdf"])
        self.add = _button("Add an input", self.add_input)
        self.save_study = _button("Save the study", lambda: self._save(".toml", Study.save))
        self.save_report = _button("Save the report", self._save_report)
        self.save_sheet = _button("Save the run sheet", self._save_sheet)
        self.upload = ipw.FileUpload(
            description="Upload a filled sheet", accept=".xlsx,.ods,.csv", layout={"width": "max-content"}
        )
        self.drop_sheet = _button("Drop the upload", self._drop_sheet)
        self.upload.observe(self._take_upload, "value")
        self._uploads = tempfile.TemporaryDirectory()
        self._sheet: Path | None = None
        self._agreed: set[Path] = set()
        for control in (self.title, self.constants, self.response, self.unit, self.formula, self.below, self.above):
            control.observe(self._update, "value")
        self.add_input("A", "normal", ("500", "3%"), "mm²")
        self.add_input("fy", "lognormal", ("400", "7%"), "MPa")
        self.add_input("N", "gumbel", ("100", "20"), "kN")
        inputs = [self._rows, self.add, self.constants]
        response = [row(self.response, self.formula), row(self.unit, self.below, self.above)]
        saving = row(self.name, self.save_study, self.format, self.save_report)
        sheet = row(self.save_sheet, self.upload, self.drop_sheet)
        outcome = [self.bar, self.message, self.tables, self.image]
        self.children = [self.title, *inputs, *response, saving, sheet, *outcome]
        self._update(None)

    def add_input(
        self, name: str = "", family: str = "normal", parameters: tuple[str, ...] = (), unit: str = ""
    ) -> None:
        """Not public."""

        def remove() -> None:
            self.inputs.remove(added)
            self._rows.children = [one.box for one in self.inputs]
            self._update(None)

        added = _InputRow(name, family, parameters, unit, self._update, remove)
        self.inputs.append(added)
        self._rows.children = [one.box for one in self.inputs]

    def _read_study(self) -> Study:
        inputs: dict[str, Any] = {}
        for one in self.inputs:
            name = one.name.value.strip()
            if name in inputs:
                raise InputError(f"two inputs are named {name}. Rename one.")
            if not one.blank:
                inputs[name] = one.spec()
        limits = {"fails_below": self.below, "fails_above": self.above}
        response: dict[str, Any] = {
            key: read_number(c.value, key.replace("_", " ")) for key, c in limits.items() if c.value.strip()
        }
        response |= {
            key: c.value.strip() for key, c in {"formula": self.formula, "unit": self.unit}.items() if c.value.strip()
        }
        responses = {self.response.value.strip(): response}
        constants = _read_constants(self.constants.value)
        return Study(inputs, responses=responses, constants=constants, title=self.title.value)

    def _update(self, _: object) -> None:
        with self._guarded():
            study = self._with_results(self._read_study())
            if study.definition.model.solver and self._sheet is None:
                self._say("With no formula, the runs are yours to make: save the run sheet, fill it in, and upload it.")
                self._show(lambda _: study.variables())
                return
            result = study.analyze(progress=False)
            self._show(lambda ax: self._draw(ax, study, result))
            self.study, self.result = study, result

    def _with_results(self, study: Study) -> Study:
        """An uploaded sheet counts while the formula is empty."""
        return study if self._sheet is None or self.formula.value.strip() else study.with_results(self._sheet)

    def _take_upload(self, _: object) -> None:
        for file in self.upload.value:
            self._sheet = Path(self._uploads.name, Path(file["name"].replace("\\", "/")).name)
            self._sheet.write_bytes(bytes(file["content"]))
            # Emptied, the button takes a file of the same name again.
            self.upload.value = ()
            self._update(None)
            if self.formula.value.strip():
                self._say(f"{self._sheet.name} is not used while there is a formula. Clear the formula to use it.")

    def _drop_sheet(self) -> None:
        self._sheet = None
        self._update(None)

    def _say(self, words: str, warning: bool = False) -> None:
        self.message.value = Notice(words, warning).as_html()

    def _save_sheet(self) -> None:
        def write(study: Study, path: Path) -> str:
            uploaded = None if self.formula.value.strip() else self._sheet
            return str(study.plan(path, uploaded))

        self._save("-runs.xlsx" if self._sheet is None else "-checks.xlsx", write)

    def _draw(self, ax: Axes, study: Study, result: Result) -> Block:
        result.plot(ax)
        return Document(result, study.variables())

    def _target(self, suffix: str) -> Path | None:
        """Where to save, or None on the first try at a file that this form did not write."""
        name = self.name.value.strip().removesuffix(".toml")
        if not name or any(character in name for character in '/\\:*?"<>|'):
            raise InputError(f"{quoted(name)} cannot be a file name. Use letters, digits and hyphens.")
        path = self.folder / f"{name}{suffix}"
        known, self._agreed = path in self._agreed, self._agreed | {path}
        if path.exists() and not known:
            self._say(f"{path.name} exists. Press the button again to replace it, or change the name.", warning=True)
            return None
        return path

    def _save(self, suffix: str, write: Callable[[Study, Path], object]) -> None:
        with self._guarded():
            # What is saved is what the form says now, never an earlier good state.
            study = self._read_study()
            if (path := self._target(suffix)) is not None:
                self._say(f"Writing {path.name} …")
                words = write(study, path)
                saved = f"Saved {path.name}. It is in the file list on the left."
                self._say(words if isinstance(words, str) else saved)

    def _save_report(self) -> None:
        from mdrm_nb.report.build import write_report

        suffix = f".{self.format.value}"
        self._save(suffix, lambda study, path: write_report(self._with_results(study), path, progress=False))

    def _caption(self) -> str:
        return (
            f"{super()._caption()} It is a form for inputs, a formula and limits, with buttons that save the "
            "study and its report."
        )


class _InputRow:
    def __init__(
        self,
        name: str,
        family: str,
        parameters: tuple[str, ...],
        unit: str,
        update: Callable[[object], None],
        remove: Callable[[], None],
    ) -> None:
        self.name, self.unit = box("Input", name, "9.5em", "name"), box("", unit, "5.5em", "unit")
        self.family = choice("", list(FAMILIES), family)
        self.parameters = [box("", text, "9.5em") for text in (*parameters, "", "", "", "")[:4]]
        self._keys: tuple[str, ...] = FAMILIES[family][0].keys
        self._relabel()
        self._quiet = False

        def changed(change: Any) -> None:
            if self._quiet:
                return
            if change["owner"] is self.family:
                self._quiet = True
                self._relabel()
                self._quiet = False
            update(change)

        for control in (self.name, self.unit, self.family, *self.parameters):
            control.observe(changed, "value")
        self.remove = _button("Remove", remove)
        self.box = row(self.name, self.family, *self.parameters, self.unit, self.remove)

    def _relabel(self) -> None:
        """A number stays only with its own label, so that a mean never turns into a lower bound."""
        typed = dict(zip(self._keys, (control.value for control in self.parameters), strict=False))
        self._keys = FAMILIES[self.family.value][0].keys
        for control, key in zip(self.parameters, (*self._keys, "", "", ""), strict=False):
            control.description, control.value = key, typed.get(key, "")
            control.placeholder = "or 15%" if key == "std" else ""
            control.layout.display = None if key else "none"

    @property
    def blank(self) -> bool:
        return not any(control.value.strip() for control in (self.name, *self.parameters))

    def spec(self) -> dict[str, Any]:
        spec: dict[str, Any] = {"distribution": self.family.value}
        for key, control in zip(self._keys, self.parameters, strict=False):
            text, place = control.value.strip(), f"the {key} of {self.name.value.strip() or 'the input with no name'}"
            is_share = key == "std" and text.endswith("%")
            spec |= {"cov": read_number(text[:-1], place) / 100} if is_share else {key: read_number(text, place)}
        return spec | ({"unit": self.unit.value} if self.unit.value.strip() else {})


def _read_constants(text: str) -> dict[str, float]:
    constants = {}
    for entry in filter(str.strip, text.split(";")):
        name, equals, value = (part.strip() for part in entry.partition("="))
        if not equals or name in constants:
            raise InputError(f"constants: write each once, like g = 9.81; k = 0.38, not {quoted(entry.strip())}.")
        constants[name] = read_number(value, f"the constant {name}")
    return constants


def _button(label: str, action: Callable[[], None]) -> Any:
    button = ipw.Button(description=label, layout={"width": "max-content"})
    button.on_click(lambda _: action())
    return button
