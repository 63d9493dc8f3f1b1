"""Writes each notebook's cell of keys from its independent answers: python tests/course/write_keys.py NOTEBOOK..."""

import sys
from pathlib import Path

import nbformat
from lessons import answers, exercises, keys_cell, read

from mdrm_nb import course

# JupyterLab shows the first line of a hidden cell.
FIRST_LINE = "# Run this cell before the exercises. It holds the keys that mark them."
METADATA = {"jupyter": {"source_hidden": True}, "tags": ["keys", "remove-cell"]}
WIDTH = 76


def source_of_keys(path):
    lines = [FIRST_LINE, "keys = {"]
    for number, find in sorted(answers(path).items()):
        answer = find()
        key = course.answer_key(answer.right, answer.tolerance, answer.mistakes)
        pieces = [f'        "{key[start : start + WIDTH]}"' for start in range(0, len(key), WIDTH)]
        lines += [f"    {number}: (", *pieces, "    ),"]
    return "\n".join([*lines, "}"])


def write_keys(path):
    notebook = read(path)
    cell = keys_cell(notebook)
    if cell is None:
        cell = nbformat.v4.new_code_cell(id="keys", metadata=METADATA)
        notebook.cells.insert(exercises(notebook)[0].start, cell)
    cell.source = source_of_keys(path)
    nbformat.write(notebook, path)


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parents[1]))
    for name in sys.argv[1:]:
        write_keys(Path(name))
