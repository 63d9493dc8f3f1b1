"""Every exercise's key holds an answer that was found without the package. test_notebooks.py runs the solutions."""

import ast
import base64
import re
from pathlib import Path

import nbformat
import pytest
from independent.answers import ANSWERS

from mdrm_nb import course

TESTS = Path(__file__).parents[1]
# The tolerance is the reader's, so the key itself may use little of it. A wide one would accept a guess.
SHARE_OF_TOLERANCE, WIDEST_TOLERANCE = 0.01, 0.15


def exercise_cells():
    found = {}
    for path in sorted((TESTS.parent / "notebooks").glob("*.ipynb")):
        code = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
        exercises = [source for source in code if re.search(r"\b(check|answer_key)\(", source)]
        found |= {(path.stem, number): source for number, source in enumerate(exercises, 1)}
    return found


CELLS = exercise_cells()


def test_each_exercise_has_an_independent_answer_and_each_answer_an_exercise():
    assert set(CELLS) == set(ANSWERS) != set()


@pytest.mark.parametrize(("notebook", "number"), CELLS)
def test_a_key_holds_the_independent_answer(notebook, number):
    cell = re.fullmatch(r'answer = None.*\ncourse\.check\(answer, "([\w-]+)"\)', CELLS[notebook, number])
    assert cell, "An exercise's cell sets `answer = None`, and checks it against a key that is plain text."
    held, tolerance = map(float, base64.urlsafe_b64decode(cell[1] + "==").split())
    right = float(ANSWERS[notebook, number]())
    assert tolerance <= WIDEST_TOLERANCE
    assert held == pytest.approx(right, rel=SHARE_OF_TOLERANCE * tolerance, abs=0), (
        f"The key for {right:.6g} is {course.answer_key(right, tolerance)}"
    )
    assert "Right" in str(course.check(right, cell[1]))
    assert "Not yet" in str(course.check(right * (1 + 2 * tolerance), cell[1]))


@pytest.mark.parametrize("path", sorted((TESTS / "independent").rglob("*.py")), ids=lambda path: path.stem)
def test_an_independent_calculation_imports_nothing_of_the_package(path):
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    modules = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    modules += [node.module or "independent" for node in nodes if isinstance(node, ast.ImportFrom)]
    allowed = {"independent", "numpy", "scipy", "dataclasses", "functools", "itertools", "math"}
    assert {module.partition(".")[0] for module in modules} <= allowed
