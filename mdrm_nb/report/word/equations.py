"""Equations as the LaTeX from which pandoc makes Word's own."""

from mdrm_nb.report.maths.formulas import Formula
from mdrm_nb.report.maths.rewriting import as_text
from mdrm_nb.report.maths.tokens import Stream, seen_length, split
from mdrm_nb.report.maths.word_maths import WordRewriter, gap
from mdrm_nb.report.outputs import Item

# In symbols. Word does not break the lines of an array, so they are broken here.
_LINE_LENGTH = 54
_SIGNS = ("+", "-", r"\times", r"\cdot")
_BEFORE_TAG, _BEFORE_UNIT = gap(8), gap(1)


def tagged(latex: str, tag: str) -> str:
    return latex + as_text(_BEFORE_TAG + tag) if tag else latex


def worked(equation: Item) -> str:
    left, *steps = equation["formulas"]
    room = _LINE_LENGTH - min(seen_length(left.tokens), _LINE_LENGTH // 3)
    write = WordRewriter().write
    lines = [line for step in steps for line in _lines(step, room)] or [write([])]
    if equation["unit"]:
        lines[-1] += as_text(_BEFORE_UNIT + equation["unit"])
    numbers = [write([]) for _ in lines]
    numbers[-1] = tagged("", f"({equation['number']})")
    name = as_text(left.source) if left.fault else write(left.tokens)
    rows = rf"\\ {write([])}&".join(f"{line}&{number}" for line, number in zip(lines, numbers, strict=True))
    return rf"\begin{{array}}{{llr}}{name}&{rows}\end{{array}}"


def _lines(step: Formula, room: int) -> list[str]:
    """Each starts with a sign, or follows a comma."""
    write = WordRewriter().write
    if step.fault:
        return [write(["="]) + as_text(step.source)]
    (first, *terms), signs = split(_opened(step.tokens, room), (*_SIGNS, ","))
    lines = [["=", *first]]
    for sign, term in zip(signs, terms, strict=True):
        is_power_of_ten = "".join(term).strip().startswith("10^")
        is_unary = "".join(lines[-1]).rstrip().endswith(("=", "(", "^"))
        if seen_length([*lines[-1], sign, *term]) <= room or is_power_of_ten or is_unary:
            lines[-1] += [sign, *term]
        elif sign == ",":
            lines[-1].append(sign)
            lines.append([r"\quad", *term])
        else:
            lines.append([r"\quad", sign, *term])
    return [write(line) for line in lines]


def _opened(tokens: list[str], room: int) -> list[str]:
    """With plain brackets around whatever is longer than half a line, so that it can be broken."""
    stream, opened = Stream(tokens), []
    while stream:
        token = stream.take()
        if token == r"\left":
            inside, closer = stream.group(), stream.argument()
            is_long = seen_length(inside) > room // 2 and closer != ["."] and inside[:1] != ["."]
            opened += [*_opened(inside, room), *closer] if is_long else [token, *inside, r"\right", *closer]
        elif token == "{":
            opened += [token, *stream.group(), "}"]
        else:
            opened.append(token)
    return opened
