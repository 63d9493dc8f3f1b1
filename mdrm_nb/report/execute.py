"""Running a notebook with papermill, on the Python that runs this program."""

from __future__ import annotations

import ast
import logging
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

from mdrm_nb.errors import AnalysisError, InputError, check_known, located
from mdrm_nb.files import decode, read_bytes
from mdrm_nb.runs.progress import is_on_screen

_MOST_BYTES = 200_000_000
_OUR_ERRORS = {kind.__name__: kind for kind in (InputError, AnalysisError)}


class OwnKernel(AsyncKernelManager):
    """Ignores installed kernelspecs, since a stale one could name a Python without this package."""

    @property
    def kernel_spec(self) -> KernelSpec:
        quiet = ["--IPKernelApp.log_level=CRITICAL", "--HistoryManager.enabled=False"]
        return KernelSpec(
            argv=[sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", *quiet],
            language="python",
            # What the kernel writes to standard error is passed on to ours.
            env={} if is_on_screen() else {"TQDM_DISABLE": "1"},
        )


def read_notebook(path: Path) -> Any:
    with located(str(path)):
        text = decode(read_bytes(path, _MOST_BYTES))
        try:
            notebook = nbformat.reads(text, as_version=4)
            for cell in notebook.cells:
                cell.metadata.setdefault("tags", [])
        except Exception as error:  # nbformat lets through whatever a malformed file provokes.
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


def execute(notebook: Any, parameters: Mapping[str, Any], folder: Path, progress: bool, cell_bar: bool) -> Any:
    """The executed notebook. Our own errors in the kernel are raised here as they were there."""
    import papermill
    from nbclient.exceptions import DeadKernelError

    log = logging.getLogger("papermill")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        return papermill.execute_notebook(
            notebook,
            None,
            dict(parameters),
            kernel_name="python3",
            language="python",
            kernel_manager_class=OwnKernel,
            cwd=str(folder),
            progress_bar=progress
            and cell_bar
            and is_on_screen()
            and {"delay": 3, "desc": "Running cells", "leave": False},
            stderr_file=sys.stderr if progress else None,
        )
    except papermill.PapermillExecutionError as error:
        if error.ename in _OUR_ERRORS:
            raise _OUR_ERRORS[error.ename](error.evalue) from None
        first_line = error.source.strip().partition("\n")[0][:80]
        raise AnalysisError(f"the cell that starts {first_line!r} raised {error.ename}: {error.evalue}") from None
    except DeadKernelError:
        raise AnalysisError("the Python kernel died. The model may have crashed or run out of memory.") from None
    finally:
        log.setLevel(level)
