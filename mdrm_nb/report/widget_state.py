"""What a widget showed when its notebook was saved, from the state kept in the notebook."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

VIEW = "application/vnd.jupyter.widget-view+json"
_STATE = "application/vnd.jupyter.widget-state+json"
_STANDARD = {"@jupyter-widgets/controls", "@jupyter-widgets/output"}
_SAVE_STATE = "Run the notebook with mdrm-nb report, or turn on Settings > Save Widget State Automatically."


@dataclass(frozen=True)
class Words:
    text: str


@dataclass(frozen=True)
class Outputs:
    outputs: list[Mapping[str, Any]]


@dataclass(frozen=True)
class Unknown:
    what: str
    correction: str


def saved_widgets(notebook: Any) -> Mapping[str, Any]:
    saved = notebook.metadata.get("widgets", {}).get(_STATE, {})
    # Colab leaves out the level named "state".
    return dict(saved.get("state", saved))


def is_progress_bar(text: str) -> bool:
    """`text` is the plain text of a widget's output. For a tqdm bar, it contains a part like "40%|####"."""
    return "%|" in text


def first_state(model_id: str, widgets: Mapping[str, Any]) -> Iterator[Words | Outputs | Unknown]:
    model = widgets.get(model_id.removeprefix("IPY_MODEL_"))
    if model is None:
        yield Unknown("a widget whose state was not saved", _SAVE_STATE)
        return
    state = model["state"]
    name = model["model_name"].removesuffix("Model")
    layout = widgets.get(str(state.get("layout")).removeprefix("IPY_MODEL_"), {}).get("state", {})
    if layout.get("display") == "none":
        return
    if model["model_module"] not in _STANDARD or name in ("Video", "Audio"):
        yield Unknown(f"the widget {name}", "A report cannot run it. Show a picture of it in its place.")
    elif "children" in state:
        titles = dict(enumerate(state.get("titles", ())))
        for index, child in enumerate(state["children"]):
            if titles.get(index):
                yield Words(f"{titles[index]}:")
            yield from first_state(child, widgets)
    elif name == "Output":
        yield Outputs(state.get("outputs", []))
    elif name == "Image":
        yield _shown({"image/png": "".join(buffer["data"] for buffer in model.get("buffers", [])[:1])})
    elif name in ("HTML", "HTMLMath", "Label"):
        value = escape(state.get("value", "")) if name == "Label" else state.get("value", "")
        yield _shown({"text/html": f"{escape(state.get('description', ''))} {value}"})
    else:
        words = ": ".join(filter(None, [state.get("description", "").rstrip(": "), _setting(name, state)]))
        # A control's description may hold maths.
        yield _shown({"text/html": f"<p>{escape(f'[{words}]' if name == 'Button' else words)}</p>"})


def _shown(data: Mapping[str, str]) -> Outputs:
    return Outputs([{"output_type": "display_data", "data": data}])


def _setting(name: str, state: Mapping[str, Any]) -> str:
    if "_options_labels" in state:
        index = state.get("index")
        chosen = index if isinstance(index, list | tuple) else [] if index is None else [index]
        return (" to " if "Range" in name else ", ").join(state["_options_labels"][place] for place in chosen)
    value = state.get("value")
    if name == "Password" or value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping) and {"year", "month", "date"} <= value.keys():
        # JavaScript counts months from 0.
        return f"{value['year']}-{value['month'] + 1:02}-{value['date']:02}"
    values = value if isinstance(value, list | tuple) else [value]
    return (" to " if "Range" in name else ", ").join(
        f"{one:.12g}" if isinstance(one, float) else str(one) for one in values
    )
