"""From a study or a notebook to a report file."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mdrm_nb.errors import InputError, located, quoted
from mdrm_nb.files import check_writable, make_folder, shipped, write_whole
from mdrm_nb.report.programs import check_programs
from mdrm_nb.runs.paths import full_path
from mdrm_nb.steps.keywords import known_keywords

if TYPE_CHECKING:
    from mdrm_nb.report.kernels import Kernels
    from mdrm_nb.runs.options import StorePath
    from mdrm_nb.study.study import Study

FORMATS = (".html", ".pdf", ".docx", ".tex", ".ipynb")
_WORD_FILES = (".docx", ".dotx")


@known_keywords
def write_report(
    source: Study | str | os.PathLike[str],
    output: str | os.PathLike[str],
    parameters: Mapping[str, Any] | None = None,
    *,
    template: str | os.PathLike[str] | None = None,
    solutions: bool = True,
    progress: bool = True,
    code: bool = True,
    brief: bool = False,
    optimize: bool = False,
    store: StorePath = None,
    jobs: int | None = None,
    executor: str | None = None,
) -> list[str]:
    """Write the report of a study or a notebook.

    Parameters
    ----------
    source
        A study, a study file, an example's name or a notebook. It is run in a separate kernel.
    output
        The report's path, ending in .html, .pdf, .docx, .tex or .ipynb. The file appears only once it is whole. A long
        table of runs, and the figures and references of a .tex file, are written beside it.
    parameters
        Dotted keys of the study to change, or values for the notebook's own parameters.
    template
        A folder with your own logo, cover or sections, as `mdrm-nb template FOLDER` makes. For Word, it may be a
        .docx or .dotx file whose styles, paper, header and footer are used.
    solutions
        False leaves out the solutions of a lesson's exercises.
    progress
        False hides the progress of the runs.
    code
        False leaves out a notebook's code, as `--no-input` does.
    brief
        True gives a study's answer, design values, inputs and model without the working, on at most three pages.
    optimize
        True reports the optimum of the study's `[optimize]` table, and the analysis there.
    store, jobs
        As for `Study.analyze`. Not for a notebook, which makes its own runs.
    executor
        A Dask scheduler's address. Not for a notebook.

    Returns
    -------
    list of str
        The study's warnings, and one for each thing that the report could not show.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    >>> md.write_report(study, "margin.html", progress=False)
    []
    """
    if isinstance(source, Mapping):
        raise InputError(
            "a report is written from a study, and not from its result. To use the runs of a result, give "
            'study.changed({"model.reuse": result}).'
        )
    output = Path(output)
    if output.suffix.lower() not in FORMATS:
        raise InputError(f"{output}: a report's name must end in {', '.join(FORMATS[:-1])} or {FORMATS[-1]}.")
    check_writable(output)
    given = {"store": store, "jobs": jobs, "executor": executor}
    run_options = {key: value for key, value in given.items() if value is not None}
    own = None if template is None else Path(template)
    job = Job(
        source, parameters or {}, run_options, own, solutions, progress, code=code, brief=brief, optimize=optimize
    )
    job.check_format(output.suffix.lower())
    if own is not None and output.resolve() == own.resolve():
        raise InputError(f"{output}: the report would replace its own template. Choose another name.")
    if output.resolve() == job.notebook_path.resolve():
        raise InputError(f"{output}: the report would replace its own notebook. Choose another name.")
    data, warnings = job.export(job.execute(), output.suffix.lower(), output)
    write_whole(output, data)
    return warnings


@dataclass(frozen=True)
class Job:
    """One report to make. `case` is its name within a batch."""

    source: Study | str | os.PathLike[str]
    parameters: Mapping[str, Any] = field(default_factory=dict)
    run_options: Mapping[str, Any] = field(default_factory=dict)
    template: Path | None = None
    solutions: bool = True
    progress: bool = True
    case: str = ""
    code: bool = True
    kernels: Kernels | None = None
    brief: bool = False
    optimize: bool = False

    def __post_init__(self) -> None:
        if self.optimize and (self.brief or self.is_notebook):
            raise InputError("the report of an optimum needs a study, and cannot be brief.")
        if self.brief and self.is_notebook:
            raise InputError(f"{self.source}: --brief is for a study. To leave out a notebook's code, use --no-input.")
        if self.template is None or os.path.isdir(self.template):
            return
        if self.template.suffix.lower() in _WORD_FILES:
            if not os.path.isfile(self.template):
                raise InputError(f"{self.template}: there is no such Word document. Check the path.")
        elif os.path.isfile(self.template):
            raise InputError(
                f"{self.template}: a workbook or other file cannot be a report's template, which is a folder or a "
                ".docx file. Make a folder with: mdrm-nb template FOLDER"
            )
        else:
            raise InputError(
                f"{self.template}: there is no such template folder. Make one with: mdrm-nb template FOLDER"
            )

    def check_format(self, suffix: str) -> None:
        """Checks, before the model is run, that the programs and the template can make this format."""
        if suffix != ".ipynb":
            check_programs()
        if suffix == ".docx":
            from mdrm_nb.report.word.reference import find_reference, read_reference

            if reference := find_reference(str(self.template or "")):
                read_reference(reference)
        elif self.template is not None and self.template.is_file():
            raise InputError(
                f"{self.template}: a Word document is a template only for a .docx report. For {suffix}, make a folder "
                "with: mdrm-nb template FOLDER"
            )

    @property
    def folder(self) -> Path:
        """Where its kernel runs."""
        return full_path(self.notebook_path).parent if self.is_notebook else Path.cwd()

    @property
    def is_notebook(self) -> bool:
        return isinstance(self.source, str | os.PathLike) and Path(self.source).suffix.lower() == ".ipynb"

    @property
    def notebook_path(self) -> Path:
        if self.is_notebook:
            return Path(str(self.source))
        name = "optimum.ipynb" if self.optimize else "brief.ipynb" if self.brief else "report.ipynb"
        is_own = self.template is not None and (self.template / name).is_file()
        return (self.template if self.template and is_own else shipped("templates")) / name

    def parameter_tests(self, takes_text: Callable[[str], bool]) -> tuple[Callable[[str], bool], Callable[[str], bool]]:
        """Whether a word names a parameter, and whether that parameter is text."""
        from mdrm_nb.report.execute import parameter_defaults, read_notebook
        from mdrm_nb.study.definition import SECTIONS, TEXTS

        if not self.is_notebook:
            return lambda word: word in TEXTS or (word.partition(".")[0] in SECTIONS and "." in word), takes_text
        defaults = parameter_defaults(read_notebook(self.notebook_path))
        return defaults.__contains__, lambda word: isinstance(defaults.get(word), str)

    def execute(self) -> Any:
        return self._run_notebook() if self.is_notebook else self._run_study()

    def _run_notebook(self) -> Any:
        from mdrm_nb.report.execute import check_parameters, execute, parameter_defaults, read_notebook

        path = self.notebook_path
        notebook = read_notebook(path)
        with located(str(path)):
            if self.run_options:
                raise InputError("a notebook makes its own runs, so --store, --jobs and --scheduler do not apply.")
            defaults = parameter_defaults(notebook)
            check_parameters(self.parameters, defaults)
            typed = {name: _like_default(name, value, defaults[name]) for name, value in self.parameters.items()}
            return execute(notebook, typed, self.folder, self.progress, self.kernels is None, self.kernels)

    def _run_study(self) -> Any:
        from mdrm_nb.report.execute import execute, read_notebook
        from mdrm_nb.runs.options import read_run_options

        if not isinstance(read_run_options(self.run_options, None).executor, str | None):
            raise InputError(
                "a report runs in a separate kernel, so give executor as a scheduler's address, or use a store."
            )
        source = self.source
        changes = self.parameters
        parameters = {"run_options": json.dumps(self.run_options, default=os.fspath), "case": self.case}
        with tempfile.TemporaryDirectory() as folder:
            if isinstance(source, str | os.PathLike) and all(
                isinstance(one, str | int | float) for one in changes.values()
            ):
                # Only the kernel loads it, so this process does not import SciPy or the user's code.
                parameters |= {"study_file": os.fspath(source), "changes": json.dumps(changes)}
            else:
                parameters |= {"study_file": "", "handed_over": str(_hand_over(self._study(), Path(folder)))}
            notebook = read_notebook(self.notebook_path)
            return execute(notebook, parameters, self.folder, self.progress, cell_bar=False, kernels=self.kernels)

    def _study(self) -> Study:
        from mdrm_nb.examples.catalog import load
        from mdrm_nb.study.study import Study

        source = self.source
        return source.changed(self.parameters) if isinstance(source, Study) else load(source, self.parameters)

    def export(self, notebook: Any, suffix: str, path: Path | None = None) -> tuple[bytes, list[str]]:
        """The report's bytes and its warnings. Given the report's `path`, it writes the files that go beside it."""
        import nbformat

        from mdrm_nb.report import exporters

        warnings = study_warnings(notebook)
        if suffix == ".ipynb":
            notebook.cells = [cell for cell in notebook.cells if self.solutions or "solution" not in cell.metadata.tags]
            for cell in notebook.cells:
                if cell.cell_type == "code" and not self.code:
                    cell.metadata["jupyter"] = {**cell.metadata.get("jupyter", {}), "source_hidden": True}
            return nbformat.writes(notebook).encode(), warnings
        options = {"solutions": self.solutions, "exclude_input": not self.code, "logs_warnings": False}
        exporter = exporters.BY_SUFFIX[suffix](own_templates=str(self.template or ""), **options)
        metadata = {"path": str(self.notebook_path.parent), "name": path.stem if path else ""}
        data, resources = exporter.from_notebook_node(notebook, {"metadata": metadata})
        if path is not None:
            for name, content in resources["outputs"].items():
                make_folder((path.parent / name).parent)
                write_whole(path.parent / name, content)
        return data.encode(errors="replace") if isinstance(data, str) else data, warnings + resources["warnings"]


def study_warnings(notebook: Any) -> list[str]:
    from mdrm_nb.report import content

    items = content.notebook_items(notebook) if content.is_calculation(notebook) else []
    shown = [item["text"] for item in items if item["kind"] == "notice" and item["warning"]]
    # A brief report has some of them only in its table.
    record = study_record(notebook) if items else None
    return shown + [warning for warning in (record or {}).get("warnings", ()) if warning not in shown]


def study_record(notebook: Any) -> Any:
    """The results as data, which a study's notebook leaves."""
    outputs = (output for cell in notebook.cells if "record" in cell.metadata.tags for output in cell.outputs)
    return next(
        (output.data["application/json"] for output in outputs if "application/json" in output.get("data", {})), None
    )


def _hand_over(study: Study, folder: Path) -> Path:
    import cloudpickle

    try:
        data = cloudpickle.dumps(study)
    except Exception as error:  # Any object's own pickling code may raise anything.
        raise InputError(
            f"the model cannot be sent to the report's kernel ({error}). Put it in a file and name it under [model]."
        ) from None
    (folder / "study").write_bytes(data)
    return folder / "study"


def _like_default(name: str, value: Any, default: Any) -> Any:
    """A parameter with its default's type. Papermill would turn 007 into 7, and a tuple into text."""
    from mdrm_nb.study.changes import read_value

    if isinstance(value, str):
        value = value if isinstance(default, str) else read_value(value)
    try:
        value = json.loads(json.dumps(value, default=lambda array: array.tolist()))
    except (AttributeError, TypeError):
        raise InputError(f"parameter {name}: give a number, text or a list, not {quoted(value)}.") from None
    if isinstance(default, int | float) and (
        not isinstance(value, int | float) or isinstance(value, bool) != isinstance(default, bool)
    ):
        kind = "true or false" if isinstance(default, bool) else f"a number, like {default}"
        raise InputError(f"parameter {name} must be {kind}, not {quoted(value)}.")
    return value
