"""Markdown or HTML as the tree that JupyterLab would show, without scripts or anything that needs the network."""

import re
from collections.abc import Sequence

import css_inline
import nh3
from bs4 import BeautifulSoup, Tag

from mdrm_nb.report import pandoc
from mdrm_nb.report.maths.delimiters import hide_maths, restore_maths
from mdrm_nb.report.omissions import Omissions, excerpt
from mdrm_nb.report.pictures import data_address
from mdrm_nb.report.prose.styles import harmless_style, is_hidden

_MARKDOWN = "commonmark+pipe_tables+strikeout+autolink_bare_uris+task_lists"
_LIVE = {
    "script": "what a script draws",
    "iframe": "an embedded page",
    "object": "an embedded file",
    "embed": "an embedded file",
    "video": "a video",
    "audio": "a sound",
    "canvas": "a canvas",
    "math": "a formula in MathML",
}
LIVE_TAG = re.compile(rf"<({'|'.join(_LIVE)})\b", re.IGNORECASE)
_SVG_TAG = re.compile(r"<(/?)svg\b[^>]*>")
_TAGS = nh3.ALLOWED_TAGS - {"area", "map", "header", "footer", "nav"} | {"font", "tfoot", "big", "section", "address"}
_ATTRIBUTES = {
    "*": {"style", "class", "id", "title", "align", "dir", "hidden", "lang"},
    "a": {"href", "name"},
    "img": {"src", "alt", "width", "height"},
    "font": {"color", "size", "face"},
    "ol": {"start", "type"},
    "details": {"open"},
    "table": {"width", "bgcolor"},
    "tr": {"bgcolor"},
    **{cell: {"colspan", "rowspan", "bgcolor", "width", "valign"} for cell in ("td", "th")},
}
# JupyterLab's coloured boxes.
_ALERTS = """<style>.alert{padding:.6em .9em;margin:1em 0}.alert-info{background:#e0f4f8}
.alert-success{background:#e3f3e4}.alert-warning{background:#fff0d9}.alert-danger{background:#fde4e6}</style>"""
_OUTPUT_TABLES = "<style>td,th{text-align:right}</style>"


def markdown_as_html(texts: Sequence[str]) -> list[str]:
    hidden = [hide_maths(text) for text in texts]
    converted = pandoc.convert_each([f"{text}\n" for text, _ in hidden], _MARKDOWN, "html")
    pages = [restore_maths(html.text, formulas) for html, (_, formulas) in zip(converted, hidden, strict=True)]
    # JupyterLab neither runs a Markdown cell's scripts nor applies its style sheets.
    return [re.sub(r"(?is)<(script|style)\b.*?</\1\s*>", "", page) for page in pages]


def read_html(html: str, is_output: bool, place: str, omissions: Omissions) -> BeautifulSoup:
    page = _drawings_as_pictures(_with_styles_inline(_ALERTS + (_OUTPUT_TABLES if is_output else "") + html))
    if LIVE_TAG.search(page) or "<input" in page:
        page = _without_live_parts(page, place, omissions)
    cleaned = nh3.clean(
        page,
        tags=_TAGS,
        clean_content_tags={"script", "style", "title"},
        attributes=_ATTRIBUTES,
        attribute_filter=_attribute,
        url_schemes=nh3.ALLOWED_URL_SCHEMES | {"data", "attachment", "file"},
        link_rel=None,
    )
    tree = parse(cleaned)
    for element in tree.find_all(is_hidden):
        element.extract()
    return tree


def parse(html: str) -> BeautifulSoup:
    """For HTML whose tags are all closed."""
    tree = BeautifulSoup(f"<div>{html}</div>", "html.parser")
    tree.find_all("div", limit=1)[0].unwrap()
    return tree


def _with_styles_inline(html: str) -> str:
    """As a browser would parse it, and with each style sheet's rules moved into the elements that they reach."""
    page = f"<!DOCTYPE html><body>{html}"
    return css_inline.inline(page, link_tags="remove", keep_uninlined_css="none")


def _attribute(tag: str, name: str, value: str) -> str | None:
    if name == "style":
        return harmless_style(value) or None
    return None if name == "href" and re.sub(r"[\x00-\x20]", "", value).lower().startswith("data:") else value


def _drawings_as_pictures(page: str) -> str:
    pieces = []
    done = 0
    start = 0
    depth = 0
    for tag in _SVG_TAG.finditer(page):
        if not tag[1]:
            start = start if depth else tag.start()
            depth = depth + 1
        elif depth and not (depth := depth - 1):
            drawing = page[start : tag.end()].replace("&nbsp;", "\xa0").encode()
            pieces += [page[done:start], f'<img src="{data_address(drawing, "svg")}">']
            done = tag.end()
    return "".join([*pieces, page[done:]])


def _without_live_parts(page: str, place: str, omissions: Omissions) -> str:
    tree = BeautifulSoup(page, "html.parser")
    for field in tree.find_all("input"):
        is_box = field.get("type") in ("checkbox", "radio")
        field.replace_with(("☑ " if field.has_attr("checked") else "☐ ") if is_box else str(field.get("value", "")))
    for script in tree.find_all("script")[1:]:
        script.extract()
    while isinstance(element := tree.find(list(_LIVE)), Tag):
        address = str(element.get("src") or element.get("data") or "")
        is_named = address and element.name != "script" and not address.startswith("data:")
        what = f"{_LIVE[element.name]}, {excerpt(address)}," if is_named else _LIVE[element.name]
        mark = omissions.mark(place, what, "A report cannot run it. Show a picture or a link in its place.")
        element.replace_with(parse(mark.replace(",]", "]")))
    return str(tree)
