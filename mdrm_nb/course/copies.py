"""The copies of the lessons that students get."""

import tempfile
from pathlib import Path
from typing import Any

import nbformat

from mdrm_nb.errors import InputError
from mdrm_nb.files import copy_missing
from mdrm_nb.report.execute import read_notebook, without_outputs


def student_copy(notebook: Any, solutions: bool) -> bytes:
    """The contents of the notebook's file, without outputs."""
    notebook = without_outputs(notebook)
    notebook.cells = [cell for cell in notebook.cells if solutions or not _is_solution(cell)]
    return f"{nbformat.writes(notebook)}\n".encode()


def copy_without_solutions(source: Path, folder: Path) -> tuple[list[Path], list[Path]]:
    """Like `copy_missing`, but the solutions are removed from the notebooks."""
    with tempfile.TemporaryDirectory() as draft:
        copy_missing(source, Path(draft))
        for path in Path(draft).rglob("*.ipynb"):
            path.write_bytes(student_copy(read_notebook(path), solutions=False))
        return copy_missing(Path(draft), folder)


def holds_solutions(path: Path) -> bool:
    try:
        return any(map(_is_solution, read_notebook(path).cells))
    except InputError:
        return False


def _is_solution(cell: Any) -> bool:
    return "solution" in cell.metadata.get("tags", [])
