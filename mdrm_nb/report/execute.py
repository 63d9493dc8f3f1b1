"""Runs all the cells of a notebook, with the same Python as this program."""

from __future__ import annotations

import ast
import copy
import logging
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from tqdm import tqdm

from mdrm_nb.errors import AnalysisError, InputError, check_known, located
from mdrm_nb.files import decode, read_bytes
from mdrm_nb.report.kernels import Kernels
from mdrm_nb.report.omissions import cell_places
from mdrm_nb.runs.progress import is_on_screen

_MOST_BYTES = 200_000_000
_OUR_ERRORS = {kind.__name__: kind for kind in (InputError, AnalysisError)}
_QUIET_SECONDS = 3
_SILENCE = logging.NullHandler()
_SILENT_LOG = logging.Logger("kernel client", logging.CRITICAL)
# IPython's advice after `sys.exit()`, which would mislead here.
_HOW_TO_EXIT = "To exit: use 'exit'"
_ENDS_EARLY = "ends the notebook early, so the report would be incomplete. Remove the call to exit."


def read_notebook(path: Path) -> Any:
    with located(str(path)):
        text = decode(read_bytes(path, _MOST_BYTES))
        try:
            notebook = nbformat.reads(text, as_version=4)
            for cell in notebook.cells:
                cell.metadata.setdefault("tags", [])
        except Exception as error:  # A malformed file can make nbformat raise any kind of error.
            raise InputError(f"this is not a notebook ({str(error)[:100]}). Open and save it in JupyterLab.") from None
    return notebook


def parameter_defaults(notebook: Any) -> dict[str, Any]:
    """The names that the cell tagged "parameters" assigns, with their values where these are literals."""
    defaults: dict[str, Any] = {}
    for cell in notebook.cells:
        if cell.cell_type == "code" and "parameters" in cell.metadata.tags:
            code = "\n".join(line for line in cell.source.splitlines() if not line.startswith(("%", "!")))
            try:
                statements = ast.parse(code).body
            except SyntaxError as error:
                raise InputError(f"the parameters cell has an error in line {error.lineno}: {error.msg}.") from None
            for statement in statements:
                if isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value is not None:
                    targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
                    defaults |= {t.id: _literal(statement.value) for t in targets if isinstance(t, ast.Name)}
    return defaults


def _literal(node: ast.expr) -> Any:
    try:
        return ast.literal_eval(node)
    except ValueError:
        return None


def check_parameters(names: Mapping[str, Any], defaults: Mapping[str, Any]) -> None:
    if names and not defaults:
        raise InputError(f"unknown parameter {next(iter(names))!r}: the notebook has none. Tag a cell 'parameters'.")
    for name in names:
        check_known(name, defaults, "parameter")


def execute(
    notebook: Any,
    parameters: Mapping[str, Any],
    folder: Path,
    progress: bool,
    cell_bar: bool,
    kernels: Kernels | None = None,
    closing_code: Callable[[Any], str] | None = None,
) -> Any:
    """An executed copy of the notebook. This package's errors in the kernel are raised again here.

    `closing_code` receives the notebook after its last cell has run. The code that it returns is run in the same
    kernel, and is not kept in the notebook.
    """
    notebook = _prepared(notebook, parameters)
    count = len(notebook.cells)
    if closing_code:
        notebook.cells.append(nbformat.v4.new_code_cell())
    is_quiet = not (progress and cell_bar and is_on_screen())
    with (
        (kernels or Kernels()).manager() as manager,
        tqdm(
            desc="Running cells", total=len(notebook.cells), delay=_QUIET_SECONDS, leave=False, disable=is_quiet
        ) as bar,
    ):
        client = _Client(notebook, manager, bar, progress, closing_code)
        try:
            client.execute(cwd=str(folder), cleanup_kc=True)
        except CellExecutionError as error:
            if error.ename in _OUR_ERRORS:
                raise _OUR_ERRORS[error.ename](error.evalue) from None
            fault = _ENDS_EARLY if error.ename == "SystemExit" else f"raised {error.ename}: {error.evalue}"
            status = f" It gave: {error.evalue}" if error.ename == "SystemExit" and error.evalue else ""
            raise AnalysisError(f"{client.place} {fault}{status}") from None
        except DeadKernelError:
            raise AnalysisError(
                f"the Python kernel died in {client.place}. The model may have crashed or run out of memory."
            ) from None
        except RuntimeError as error:
            if client.place:
                raise
            raise AnalysisError(f"the Python kernel did not start ({error}). Check that ipykernel works.") from None
    del notebook.cells[count:]
    return notebook


def without_outputs(notebook: Any) -> Any:
    """A copy that has no outputs and no saved state of its widgets."""
    notebook = copy.deepcopy(notebook)
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = []
            cell.execution_count = None
    return notebook


def _prepared(notebook: Any, parameters: Mapping[str, Any]) -> Any:
    """A copy that has the parameters in a new cell, and no outputs of an earlier run."""
    notebook = without_outputs(notebook)
    for cell in notebook.cells:
        cell.metadata.setdefault("tags", [])
    if not parameters:
        return notebook
    from papermill.parameterize import parameterize_notebook

    # Papermill would log a warning if a template's notebook has no parameters cell.
    logging.getLogger("papermill").addHandler(_SILENCE)
    notebook.metadata.setdefault("papermill", {})
    return parameterize_notebook(notebook, dict(parameters), kernel_name="python3", language="python")


class _Client(NotebookClient):
    """`place` names the cell that is running."""

    def __init__(
        self, notebook: Any, manager: Any, bar: Any, passes_stderr_on: bool, closing_code: Callable[[Any], str] | None
    ) -> None:
        super().__init__(notebook, manager, on_cell_start=self._starting, on_cell_executed=self._finished)
        self.place = ""
        self._places = cell_places(notebook)
        self._manager = manager
        self._bar = bar
        self._passes_stderr_on = passes_stderr_on
        self._closing_code = closing_code
        # Nothing is logged, because `execute` raises an error for every failure.
        self.log = _SILENT_LOG

    def _starting(self, cell: Any, cell_index: int) -> None:
        self.place = self._places[cell_index]
        if self._manager.is_called_off:
            raise AnalysisError("the batch was stopped.")
        if self._closing_code and cell is self.nb.cells[-1]:
            self.place = "the step after the last cell"
            cell.source = self._closing_code(self.nb)
        self._bar.update(cell_index - self._bar.n)

    def _finished(self, cell: Any, cell_index: int, execute_reply: Any) -> None:
        """IPython's `exit()` raises nothing, and only asks the notebook to close."""
        if any(part.get("source") == "ask_exit" for part in execute_reply["content"].get("payload", [])):
            raise AnalysisError(f"{self.place} {_ENDS_EARLY}")

    def process_message(self, msg: dict[str, Any], cell: Any, cell_index: int) -> Any:
        is_stderr = msg["msg_type"] == "stream" and msg["content"]["name"] == "stderr"
        if self._passes_stderr_on and is_stderr and _HOW_TO_EXIT not in msg["content"]["text"]:
            sys.stderr.write(msg["content"]["text"])
            sys.stderr.flush()
        return super().process_message(msg, cell, cell_index)
