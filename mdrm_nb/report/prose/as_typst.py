"""Prose as Typst. Pandoc writes the structure, and the text goes in quoted strings, so none of it is ever markup."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass

from mdrm_nb.report import pandoc
from mdrm_nb.report.manuscript import Manuscript
from mdrm_nb.report.outputs import Item
from mdrm_nb.report.page_tables import PAGE_WIDTH
from mdrm_nb.report.prose.paged import Node, as_paragraphs, attributes_of, read_pages, table_cells, transformed
from mdrm_nb.report.typst_source import string

# A word as long as this would run off the page.
_LONG_WORD = re.compile(r"\S{60}")
# Quoted text has no line ends, so it cannot match.
_TABLE_START = re.compile(r"#table\(\n\s*columns: \d+,")


def as_typst(items: list[Item], manuscript: Manuscript, store: Callable[[bytes, str], str]) -> list[str]:
    """`store(data, suffix)` gives the name of a picture's file."""
    writer = _Writer(manuscript, store)
    documents = [
        json.dumps({**document, "blocks": transformed(document["blocks"], writer.change)})
        for document in read_pages(items, manuscript, PAGE_WIDTH)
    ]
    return [_TABLE_START.sub("#styled-table(", one.text) for one in pandoc.convert_each(documents, "json", "typst")]


@dataclass(frozen=True)
class _Writer:
    manuscript: Manuscript
    store: Callable[[bytes, str], str]

    def change(self, node: Node) -> list[Node]:
        match node["t"], node.get("c", []):
            case "Str", text:
                return [_inline(f"#({string(_LONG_WORD.sub(lambda word: word[0] + chr(0x200B), text))});")]
            case "Code", [_, text]:
                return [_inline(f"#raw({string(text)});")]
            case "CodeBlock", [[_, classes, _], text]:
                return [_block(f"#block(code({string(text)}, {string(classes[0]) if classes else 'none'}))")]
            case "Header", [level, _, inlines]:
                return [_paragraph(_around(f"#heading(level: {level})", inlines))]
            case "BlockQuote", blocks:
                return _enclosed("#notice(false)", blocks)
            case "HorizontalRule", _:
                return [_block("#line(length: 100%)")]
            case "Span", [attr, inlines]:
                return self._span(attributes_of(attr), inlines)
            case "Div", [attr, blocks]:
                return _division(attributes_of(attr), blocks)
            case "Image", [attr, _, _]:
                given = attributes_of(attr)
                picture = self.manuscript.pictures[int(given["picture"])]
                file = self.store(picture.data, picture.suffix)
                return [_inline(f"#sized-picture({string(file)}, {given['points']}pt);")]
            case "Figure", [_, [_, caption], blocks]:
                return _enclosed("#align(center)", as_paragraphs([*blocks, *caption]))
            case "Table", _:
                return _table(node)
        return [node]

    def _span(self, given: dict[str, str], inlines: list[Node]) -> list[Node]:
        if "formula" in given:
            formula = self.manuscript.formulas[int(given["formula"])]
            if formula.is_display:
                return [_inline(f"#tagged-maths(shown-maths, ${formula.typst}$, {string(formula.tag)});")]
            tag = f" #({string(formula.tag)});" if formula.tag else ""
            return [_inline(f"${formula.typst}${tag}")]
        if "anchor" in given:
            return [_inline(f"#metadata(none)<{given['anchor']}>")]
        if "colour" in given:
            return _around(f'#text(fill: rgb("{given["colour"]}"))', inlines)
        return _around(f'#highlight(fill: rgb("{given["fill"]}"))', inlines) if "fill" in given else inlines


def _division(given: dict[str, str], blocks: list[Node]) -> list[Node]:
    blocks = as_paragraphs(blocks)
    if "align" in given:
        blocks = _enclosed(f"#align({given['align']})", blocks)
    if "fill" in given:
        blocks = _enclosed(f'#block(width: 100%, inset: 8pt, fill: rgb("{given["fill"]}"))', blocks)
    return _enclosed("#block(sticky: true)", blocks) if "sticky" in given else blocks


def _table(table: Node) -> list[Node]:
    attr, (_, caption), columns, *rest = table["c"]
    widths = "".join(f"{width}pt, " for width in attributes_of(attr)["widths"].split())
    for cell in table_cells(table):
        fill = attributes_of(cell[0]).get("fill")
        cell[0] = ["", [], [["typst:fill", f'rgb("{fill}")']] if fill else []]
    unsized = [[alignment, {"t": "ColWidthDefault"}] for alignment, _ in columns]
    bare = {"t": "Table", "c": [["", ["typst:no-figure"], []], [None, []], unsized, *rest]}
    # The style's own `prose-table` takes the place of Typst's.
    start = _block(f"#let styled-table = prose-table.with(({widths}))")
    title = _enclosed("#table-title", caption) if caption else []
    return _enclosed("#spaced-table", [*title, start, bare])


def _inline(source: str) -> Node:
    return {"t": "RawInline", "c": ["typst", source]}


def _block(source: str) -> Node:
    return {"t": "Para", "c": [_inline(source)]}


def _paragraph(inlines: list[Node]) -> Node:
    return {"t": "Para", "c": inlines}


def _around(function: str, inlines: list[Node]) -> list[Node]:
    return [_inline(f"{function}["), *inlines, _inline("];")]


def _enclosed(function: str, blocks: list[Node]) -> list[Node]:
    return [_block(f"{function}["), *blocks, _block("]")]
