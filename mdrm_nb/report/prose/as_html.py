"""Prose as HTML that needs nothing else."""

import copy
from collections.abc import Callable

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name
from pygments.util import ClassNotFound

from mdrm_nb.report.manuscript import Manuscript
from mdrm_nb.report.maths.formulas import Formula
from mdrm_nb.report.outputs import Item
from mdrm_nb.report.pictures import data_address
from mdrm_nb.report.prose.anchors import heading_name, headings
from mdrm_nb.report.prose.reading import parse


def as_html(
    item: Item, manuscript: Manuscript, formula: Callable[[Formula], str], address: Callable[[str], str]
) -> str:
    """`formula` gives the text that stands for one, and `address` rewrites a link."""
    tree = copy.copy(item["tree"])
    for heading in headings(tree):
        heading.attrs.setdefault("id", heading_name(heading))
    for slot in tree.select("[data-formula]"):
        slot.replace_with(formula(manuscript.formula(slot)))
    for image in tree.find_all("img"):
        picture = manuscript.picture(image)
        image["src"] = data_address(picture.data, picture.suffix)
        del image["data-picture"]
    for link in tree.select("a[href]"):
        link["href"] = address(link["href"])
    for code in tree.select("pre[class]:has(> code:only-child)"):
        code.replace_with(parse(coloured(code.get_text(), "".join(code["class"][:1]))))
    return f'<div style="overflow-x:auto">{tree}</div>' if tree.find("table") else str(tree)


def coloured(code: str, language: str = "python") -> str:
    try:
        lexer = get_lexer_by_name(language)
    except ClassNotFound:
        lexer = get_lexer_by_name("text")
    return str(highlight(code, lexer, HtmlFormatter(noclasses=True, nobackground=True, style="tango")))
