"""Reads the course's notebooks, their exercises and the independent answers to those."""

import ast
import importlib
import importlib.util
import re
from dataclasses import dataclass
from pathlib import Path

import nbformat

FOLDER = Path(__file__).parents[2] / "notebooks"
PATHS = sorted(FOLDER.glob("*.ipynb"))
WITH_EXERCISES = [path for path in PATHS if not path.stem.startswith("reference-")]
KINDS = ("By hand", "In code", "In words")
QUESTION = re.compile(rf"\*\*(\d+)\.(?: ({'|'.join(KINDS)})\.)?\*\*")
NUMBER = re.compile(r"(?<![\w.])([-−]?\d+(?:,\d{3})*(?:\.\d+)?)(?:e([-+]?\d+)| ?× ?10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+))?")
PLAIN_DIGITS = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789", ",")


def read(path):
    return nbformat.read(path, 4)


def tagged(cell, tag):
    return tag in cell.metadata.get("tags", [])


def numbers_in(text):
    """Each number, with how many significant figures it shows."""
    for digits, power, raised in NUMBER.findall(re.sub(r"\s*\\times\s*10\^\{?(-?\d+)\}?", r"e\1", text)):
        value = float(f"{digits}e{power or raised or 0}".translate(PLAIN_DIGITS))
        yield value, len(re.sub(r"\D", "", digits).lstrip("0"))


@dataclass
class Exercise:
    number: int
    kind: str
    # The question's place among the notebook's cells.
    start: int
    cells: list

    @property
    def check(self):
        return next((c for c in self.cells if c.cell_type == "code" and "course.check(" in c.source), None)

    @property
    def solution(self):
        return self.cells[-1].source

    @property
    def code(self):
        return "\n".join(re.findall(r"```python\n(.*?)```", self.solution, re.DOTALL))

    @property
    def stated(self):
        """The number after the solution's "**Answer:"."""
        found = re.search(r"\*\*Answer:(.*)", self.solution)
        return next((value for value, _ in numbers_in(found[1])), None) if found else None

    def solved(self):
        """The check's cell as a student who follows the solution would leave it."""
        *starter, check = self.check.source.split("\n")
        return "\n".join([*starter, self.code or f"answer = {self.stated}", check])


def exercises(notebook):
    """Each runs from a question to the next cell tagged `solution`."""
    found, question = [], None
    for index, cell in enumerate(notebook.cells):
        if tagged(cell, "solution") and question:
            start, heading = question
            found.append(Exercise(int(heading[1]), heading[2], start, notebook.cells[start : index + 1]))
            question = None
        elif cell.cell_type == "markdown" and (heading := QUESTION.search(cell.source)):
            question = index, heading
    return found


def keys_cell(notebook):
    return next((cell for cell in notebook.cells if tagged(cell, "keys")), None)


def keys(notebook):
    if cell := keys_cell(notebook):
        return ast.literal_eval(ast.parse(cell.source).body[0].value)
    return {one.number: re.search(r'"([\w-]+)"\)$', one.check.source)[1] for one in exercises(notebook)}


def answers_module(path):
    return ("lesson_" if path.stem[0].isdigit() else "") + path.stem.replace("-", "_")


def answers(path):
    """The function that finds each exercise's answer, by the exercise's number."""
    module = importlib.import_module(f"independent.answers.{answers_module(path)}")
    named = ((re.fullmatch(r"exercise_(\d+)", name), function) for name, function in vars(module).items())
    return {int(name[1]): function for name, function in named if name}
