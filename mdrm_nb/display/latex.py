"""Numbers, names and text as LaTeX."""

import math
import re
import unicodedata
from collections.abc import Sequence

from mdrm_nb import wording

_GREEK_NAMES = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi "
    "psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_GREEK = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK_NAMES.split(), strict=True))
_SPELLED = {*_GREEK.values(), "epsilon"}
_TEXT = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{letter: f"$\\{name}$" for letter, name in _GREEK.items()},
    **{small: f"$_{{{plain}}}$" for small, plain in zip("₀₁₂₃₄₅₆₇₈₉ᵢⱼₖₙ", "0123456789ijkn", strict=True)},
    **{small: f"$^{{{plain}}}$" for small, plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ⁿ", "0123456789-+n", strict=True)},
    **{sign: f"${sign}$" for sign in "<>|"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"[": "{[}", "]": "{]}", "*": "{*}", "×": r"$\times$", "−": "$-$", "∞": r"$\infty$", "±": r"$\pm$"},
    **{"≤": r"$\le$", "≥": r"$\ge$", "≈": r"$\approx$", "≠": r"$\ne$", "√": r"$\surd$", "→": r"$\to$"},
    **{"∑": r"$\sum$", "∏": r"$\prod$", "∂": r"$\partial$", "⋯": r"$\cdots$", "′": "$'$", "∈": r"$\in$"},
    **{"ς": r"$\varsigma$", "ϕ": r"$\phi$", "ϑ": r"$\vartheta$", "ϵ": r"$\epsilon$", "`": r"\textasciigrave{}"},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο", "ABEZHIKMNOPTYXo", strict=True)),
    "\u200b": r"\allowbreak{}",
}


def text(words: str) -> str:
    """Text for a LaTeX document, with every special character escaped."""
    characters = (" " if one.isspace() or one < " " else one for one in unicodedata.normalize("NFC", words))
    written = "".join(_TEXT.get(character, character) for character in characters)
    # TeX would join these pairs into a dash or a quotation mark.
    return re.sub(r"([-,'])(?=\1)", r"\1{}", written)


def portable(maths: str) -> str:
    """pdfLaTeX takes a letter outside ASCII only as text."""
    return re.sub(r"[^\x00-\x7f]", lambda found: rf"\text{{{text(found[0])}}}", maths)


def num(value: float, digits: int = wording.DIGITS) -> str:
    return scientific(wording.number(value, digits))


def probability(value: float, digits: int = 3) -> str:
    return scientific(wording.probability(value, digits))


def scientific(formatted: str) -> str:
    """An already formatted number, with any exponent as a power of ten."""
    if formatted == wording.number(math.nan):
        return r"\text{undefined}"
    mantissa, _, exponent = formatted.replace("∞", r"\infty ").partition("e")
    return rf"{mantissa} \times 10^{{{exponent}}}" if exponent else mantissa


def factor(value: float, digits: int = wording.DIGITS) -> str:
    """A number that is safe after an operator or under a power."""
    written = num(value, digits)
    return f"({written})" if value < 0 or "times" in written else written


def symbol(name: str) -> str:
    """A variable's name, with what follows its first underscore as a subscript."""
    base, _, subscript = name.partition("_")
    if not base or name.endswith("_"):
        return _word(name)
    return f"{_word(base)}_{{{_word(subscript)}}}" if subscript else _word(base)


def series(terms: Sequence[str], operator: str = "+", most: int = 6) -> str:
    """Terms joined by an operator, with the middle of a long series left out."""
    if len(terms) > most:
        terms = [*terms[: most - 2], r"\cdots", terms[-1]]
    return f" {operator} ".join(terms)


def top_level_terms(maths: str) -> list[str]:
    """`maths` split before each plus sign outside braces and stretched brackets, where a line may be broken."""
    terms = [""]
    depth = 0
    for token in re.split(r"( \+ |\\left\b|\\right\b|\\.|[{}])", maths):
        depth += {"{": 1, r"\left": 1, "}": -1, r"\right": -1}.get(token, 0)
        if token == " + " and depth == 0:
            terms.append("")
        terms[-1] += token
    return terms


def _word(word: str) -> str:
    if word in _SPELLED or word in _GREEK:
        return f"{{\\{_GREEK.get(word, word)}}}"
    safe = re.sub(r"\W", "", word).replace("_", r"\_")
    return safe if len(word) == 1 and word.isalnum() else rf"\mathit{{{safe}}}"
