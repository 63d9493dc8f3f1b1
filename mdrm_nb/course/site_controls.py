"""Replaces the widgets and the exercise prompts of an executed notebook by controls that work without a kernel."""

import base64
import json
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import jinja2
import nbformat

from mdrm_nb.course.exercises import KEY_MIME, Key
from mdrm_nb.display.blocks import BLOCKS_MIME
from mdrm_nb.errors import listed
from mdrm_nb.report.omissions import cell_places
from mdrm_nb.report.widget_state import VIEW, is_progress_bar

_PARAGRAPHS_EACH_SIDE = 2
_HEADING = re.compile(r"(?m)^#{1,6} .*$")
# The cell of an exercise that has no starter code. Its comment may give the unit.
_BARE_EXERCISE = re.compile(r"(\w+) = (?:None|\.\.\.) *(?:# *(?P<comment>.*))?\n+course\.check\(\1, [^\n]*\)")
_HTML: Any = jinja2.Template(
    Path(__file__).with_name("site_controls.html.j2").read_text(encoding="utf-8"), autoescape=True
).module


def texts_around_widgets(notebook: Any) -> dict[str, str]:
    """The paragraphs next to each widget, nearest first, by the widget's model id."""
    return {
        data[VIEW]["model_id"]: _text_around(notebook.cells, index)
        for index, cell in enumerate(notebook.cells)
        for data in _bundles(cell)
        if VIEW in data
    }


def add_sliders(notebook: Any, drawn: Mapping[str, Any], warn: Callable[[str], object], solutions: bool) -> str:
    """`drawn` is what `write_states` wrote. Returns the script that holds the states of this notebook's widgets."""
    hidden = {"remove-cell", "remove-output"} if solutions else {"remove-cell", "remove-output", "solution"}
    lines: list[str] = []
    for cell, place in zip(notebook.cells, cell_places(notebook), strict=True):
        for data in _bundles(cell):
            if VIEW not in data or not hidden.isdisjoint(cell.metadata.tags):
                continue
            widget = drawn.get(data[VIEW]["model_id"], {})
            if "states" in widget:
                name = f"widget-{len(lines) + 1}"
                _show(data, _HTML.sliders(name, widget))
                states = {key: widget[key] for key in ("states", "pictures", "texts")}
                lines.append(f"connectWidget({json.dumps(name)}, {json.dumps(states)});\n")
                for warning in _warnings(widget):
                    warn(f"{place}: {warning}")
            elif "reason" in widget:
                words = f"The controls of this widget do not work on this page, because {widget['reason']}."
                data[BLOCKS_MIME]["blocks"].append({"kind": "text", "text": words})
                warn(f"{place}: the widget stays a picture, because {widget['reason']}.")
            elif BLOCKS_MIME not in data and not is_progress_bar(data.get("text/plain", "")):
                # This package's widgets already say that they are pictures, and a progress bar is not shown.
                words = "This is a still picture of a widget. Its controls work only in JupyterLab."
                notice = {BLOCKS_MIME: {"blocks": [{"kind": "notice", "text": words, "warning": False}]}}
                cell.outputs.append(nbformat.v4.new_output("display_data", notice))
    return "".join(lines)


def add_answer_boxes(notebook: Any) -> None:
    for cell in notebook.cells:
        for data in _bundles(cell):
            if KEY_MIME not in data:
                continue
            key = Key.read(data[KEY_MIME]["key"])
            # As in the key itself, base 64 keeps the answer from being read by accident.
            rules = base64.b64encode(json.dumps(key.as_rules()).encode()).decode()
            bare = _BARE_EXERCISE.fullmatch(cell.source.strip())
            if bare:
                cell.metadata.tags.append("remove-input")
            comment = bare["comment"] if bare else None
            _show(data, _HTML.answer_box(rules, key.precision, comment, has_code=not bare))


def _warnings(widget: Mapping[str, Any]) -> Iterator[str]:
    if widget["errors"]:
        yield f"the widget gives an error at {widget['errors'][0]}. Narrow the range of its controls."
    if widget["left_out"]:
        values = listed(widget["left_out"], 4)
        yield f"the text near the widget has numbers that are not among its drawn positions: {values}."


def _bundles(cell: Any) -> list[Any]:
    return [output["data"] for output in cell.get("outputs", []) if "data" in output]


def _show(data: Any, html: str) -> None:
    data.clear()
    data[BLOCKS_MIME] = {"blocks": [{"kind": "control", "html": str(html)}]}


def _text_around(cells: list[Any], index: int) -> str:
    """A heading ends the text that belongs to a widget."""
    before = _paragraphs(_HEADING.split(_prose(cells, index - 1))[-1])[::-1]
    after = _paragraphs(_HEADING.split(_prose(cells, index + 1))[0])
    return "\n\n".join(side[rank] for rank in range(_PARAGRAPHS_EACH_SIDE) for side in (before, after) if side[rank:])


def _prose(cells: list[Any], index: int) -> str:
    return str(cells[index].source) if 0 <= index < len(cells) and cells[index].cell_type == "markdown" else ""


def _paragraphs(text: str) -> list[str]:
    return [paragraph for paragraph in re.split(r"\n\s*\n", text) if paragraph.strip()]
