import importlib.util
import re
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest

from mdrm_nb import course
from mdrm_nb.report import content
from mdrm_nb.report.build import Job
from mdrm_nb.report.execute import execute, parameter_defaults, read_notebook

FOLDER = Path(__file__).parents[2] / "notebooks"
NOTEBOOKS = pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)


@NOTEBOOKS
def test_a_notebook_is_clean_and_has_every_part(path):
    notebook = read_notebook(path)
    nbformat.validate(notebook)
    text = "\n".join(cell.source for cell in notebook.cells)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    assert parameter_defaults(notebook) and "You will learn" in notebook.cells[0].source
    assert "widgets." in text and "course.check(" in text and "matplotlib" not in text
    assert all((FOLDER / link).exists() for link in re.findall(r"\]\(([\w-]+\.ipynb)\)", text))
    assert path.name == "index.ipynb" or f"({path.name})" in (FOLDER / "index.ipynb").read_text(encoding="utf-8")


@NOTEBOOKS
def test_a_notebook_runs_exports_and_its_solutions_are_right(path, tmp_path, needs):
    if path.stem == "case-frames":
        needs(importlib.util.find_spec("openseespy"), "OpenSeesPy")
    notebook, solved = read_notebook(path), 0
    for cell, following in pairwise(notebook.cells):
        if "course.check(" in cell.source:
            assert "solution" in following.metadata.tags and following.source.startswith("<details>")
            solution = re.search(r"```python\n(.*?)```", following.source, re.DOTALL)[1]
            cell.source = re.sub(r"answer = None.*", lambda _, solution=solution: solution, cell.source)
            solved += 1
    executed = execute(notebook, {}, tmp_path, progress=False, cell_bar=False)
    items = content.notebook_items(executed)
    assert sum(item.get("text") == "Right." for item in items) == solved > 0
    assert any("still picture" in item.get("text", "") for item in items) and any("png" in item for item in items)
    assert not [o.text for c in executed.cells for o in c.get("outputs", []) if "Warning:" in o.get("text", "")]
    assert not any("last good result" in item.get("text", "") for item in items)
    pdf, warnings = Job(path).export(executed, ".pdf")
    assert pdf.startswith(b"%PDF") and warnings == []
    assert 'src="http' not in Job(path).export(executed, ".html")[0].decode()


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (0.0251, "Right"),
        (2.5, "not a percentage"),
        (0.02, "too small"),
        ("x", "must be a number"),
        (None, "in place of None"),
    ],
)
def test_an_exercise_answers_the_reader(answer, words):
    assert words in str(course.check(answer, course.answer_key(0.025)))


def test_lab_never_overwrites_an_edit(command, tmp_path):
    command("lab", "mine", "--copy-only")
    (tmp_path / "mine" / "index.ipynb").write_text("my edit")
    (tmp_path / "mine" / "04-by-hand.ipynb").unlink()
    assert "Copied 1 files" in command("lab", "mine", "--copy-only").stdout
    assert (tmp_path / "mine" / "index.ipynb").read_text() == "my edit"
    assert len(list((tmp_path / "mine").glob("*.ipynb"))) == len(list(FOLDER.glob("*.ipynb")))


def test_the_site_is_linked_and_can_drop_solutions(command, tmp_path):
    (tmp_path / "few").mkdir()
    for name in ("index.ipynb", "02-gauss-quadrature.ipynb"):
        (tmp_path / "few" / name).write_bytes((FOLDER / name).read_bytes())
    command("site", "site", "--notebooks", "few", "--no-solutions")
    start, lesson = (
        (tmp_path / "site" / f"{name}.html").read_text(encoding="utf-8") for name in ("index", "02-gauss-quadrature")
    )
    assert 'href="02-gauss-quadrature.html"' in start and ".ipynb" not in start and 'href="index.html"' in lesson
    assert "Exercises" in lesson and "<details" not in lesson
