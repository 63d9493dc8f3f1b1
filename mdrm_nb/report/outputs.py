"""What a code cell has shown, as a report's items. Of several forms of an output, JupyterLab's choice is taken."""

from __future__ import annotations

import base64
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from html import escape
from itertools import groupby
from typing import Any

from mdrm_nb.display.blocks import BLOCKS_MIME
from mdrm_nb.report import widget_state
from mdrm_nb.report.omissions import Omissions
from mdrm_nb.report.pictures import NoPicture, bundle_bytes, data_address, read_picture
from mdrm_nb.report.prose.reading import LIVE_TAG

Item = dict[str, Any]
_PICTURES = ("image/svg+xml", "image/png", "image/jpeg", "image/gif", "image/webp", "image/bmp")
_TERMINAL_CODES = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|\x1b\].*?(?:\x07|\x1b\\)")
_CONTROLS = re.compile(r"<(input|button|select)\b", re.IGNORECASE)
# Python's name for an object that has no text of its own.
_MERE_NAME = re.compile(r"<[\w.]+( object)?( at 0x[0-9a-fA-F]+)?>")
_AXES = re.compile(r"<Axes.*>", re.DOTALL)
_CHARTS = {"plotly": "a Plotly chart", "vega": "a Vega chart", "bokeh": "a Bokeh chart", "javascript": "a script"}
_AS_PICTURE = "A report cannot run it. Show a picture of it in its place."


@dataclass(frozen=True)
class OutputReader:
    """For one cell. `widgets` is the notebook's saved state of its widgets."""

    place: str
    omissions: Omissions
    widgets: Mapping[str, Any]
    shows_stderr: bool

    def items(self, outputs: Iterable[Mapping[str, Any]]) -> Iterator[Item]:
        for stream, run in groupby(outputs, lambda output: output.get("name")):
            if stream is None:
                yield from (item for output in run for item in self._output(output))
            elif stream == "stdout" or self.shows_stderr:
                yield from printed("".join("".join(output["text"]) for output in run))

    def _output(self, output: Mapping[str, Any]) -> Iterator[Item]:
        if output["output_type"] == "error":
            self.omissions.warn(self.place, f"it shows an error, {output['ename']}: {output['evalue'][:200]}")
            yield from printed("\n".join(output["traceback"]) or f"{output['ename']}: {output['evalue']}")
            return
        data = output.get("data", {})
        text = data.get("text/plain", "")
        html = data.get("text/html", "")
        has_own_text = bool(text) and not _MERE_NAME.fullmatch(text)
        picture = next((mime for mime in _PICTURES if mime in data), None)
        needs_browser = bool(LIVE_TAG.search(html) or _CONTROLS.search(html))
        if BLOCKS_MIME in data:
            yield from map(_block, data[BLOCKS_MIME]["blocks"])
        elif widget_state.VIEW in data and (data[widget_state.VIEW].get("model_id") in self.widgets or not html):
            yield from self._widget(data[widget_state.VIEW].get("model_id", ""), text)
        elif html and not (needs_browser and (picture or _chart(data))):
            # Collapsible outputs, as in xarray and scikit-learn, are replaced by their plain text.
            is_folded = has_own_text and _CONTROLS.search(html) and 'class="dataframe"' not in html
            yield from printed(text) if is_folded else [html_item(html)]
        elif "text/markdown" in data:
            yield {"kind": "markdown", "text": data["text/markdown"], "attachments": {}}
        elif "text/latex" in data:
            yield html_item(f"<p>{escape(data['text/latex'])}</p>")
        elif picture:
            metadata = output.get("metadata", {})
            yield self._picture(bundle_bytes(data[picture]), metadata.get(picture) or metadata)
        elif "application/json" in data:
            yield from printed(json.dumps(data["application/json"], indent=2, ensure_ascii=False))
        elif others := sorted(data.keys() - {"text/plain"}):
            yield self._mark(_chart(data) or f"an output of the kind {others[0]}", _AS_PICTURE)
            yield from printed(text if has_own_text else "")
        elif not _AXES.fullmatch(text):
            yield from printed(text)

    def _picture(self, data: bytes, size: Mapping[str, Any]) -> Item:
        try:
            picture = read_picture(data)
        except NoPicture as reason:
            return self._mark("a picture", str(reason))
        sizes = " ".join(f'{side}="{escape(str(size[side]))}"' for side in ("width", "height") if side in size)
        if sizes or picture.is_animated or picture.has_html_labels:
            return html_item(f'<center><img src="{data_address(picture.data, picture.suffix)}" {sizes}></center>')
        return {"kind": "figure", "data": picture.data, "suffix": picture.suffix, "caption": ""}

    def _widget(self, model_id: str, text: str) -> Iterator[Item]:
        if widget_state.is_progress_bar(text):
            # A progress bar is not a result, so it is left out.
            return
        for part in widget_state.first_state(model_id, self.widgets):
            match part:
                case widget_state.Words(words):
                    yield {"kind": "text", "text": words}
                case widget_state.Outputs(outputs):
                    yield from self.items(outputs)
                case widget_state.Unknown(what, correction):
                    yield self._mark(what, correction)

    def _mark(self, what: str, correction: str) -> Item:
        return html_item(f"<p>{self.omissions.mark(self.place, what, correction)}</p>")


def html_item(html: str) -> Item:
    """Its kind is that of all prose, which every template knows."""
    return {"kind": "markdown", "text": html, "is_html": True, "attachments": {}}


def printed(text: str) -> list[Item]:
    """The text as a terminal would show it, after any carriage returns and backspaces."""
    shown = "\n".join(map(_overwritten, _TERMINAL_CODES.sub("", text).split("\n"))).rstrip()
    return [{"kind": "printed", "text": shown}] if shown else []


def _overwritten(line: str) -> str:
    shown = ""
    for part in line.split("\r"):
        while "\b" in part:
            part = re.sub("[^\b]?\b", "", part, count=1)
        shown = part + shown[len(part) :]
    return shown.expandtabs()


def _block(block: Mapping[str, Any]) -> Item:
    if "svg" in block:
        return {**block, "data": block["svg"].encode(), "suffix": "svg"}
    return {**block, "data": base64.b64decode(block["png"]), "suffix": "png"} if "png" in block else dict(block)


def _chart(data: Mapping[str, Any]) -> str:
    return next((what for word, what in _CHARTS.items() if any(word in mime for mime in data)), "")
