"""The expected readings are JupyterLab 4.7's, and TeX's."""

import pytest
from readers import WORD, pdf_text, word_part, words_in

from mdrm_nb.report.manuscript import Manuscript
from mdrm_nb.report.omissions import Omissions


def read(*cells):
    manuscript = Manuscript(None, Omissions())
    items = [{"kind": "markdown", "text": text, "place": f"cell {n}"} for n, text in enumerate(cells, 1)]
    manuscript.read(items)
    return manuscript, " ".join(item["tree"].get_text().strip() for item in items)


@pytest.mark.parametrize(
    ("markdown", "formulas", "words"),
    [
        (r"a $ \beta = 3 $ b", [r"\beta = 3"], "a  b"),
        (r"$\pm$5% of $\phi$20", [r"\pm", r"\phi"], "5% of 20"),
        (r"\\$5 and \\$6", [], "$5 and $6"),
        ("$5 and $6", ["5 and"], "6"),
        ("$5\n\nand $6", [], "$5\nand $6"),
        ("`$a$` and $b_1 * c_2 * d$", ["b_1 * c_2 * d"], "$a$ and"),
        ("```\n$a$\n\\begin{x}\\end{x}\n```", [], "$a$\n\\begin{x}\\end{x}"),
        (r"\\(a_1\\) \\[b\\] \(c\)", ["a_1", "b"], "(c)"),
        (r"$\text{if $x$}$ @@0@@", [r"\text{if $x$}"], "@@0@@"),
        ("$a<b$ and $c>d$", ["a<b", "c>d"], "and"),
        ('<p class="mathjax_ignore">$a$</p>', [], "$a$"),
    ],
)
def test_what_is_maths(markdown, formulas, words):
    manuscript, text = read(markdown)
    assert [formula.source.strip() for formula in manuscript.formulas] == formulas and text == words
    assert manuscript.omissions.warnings == []


SAME = [
    (r"\newcommand{\f}[2][a]{#1^{#2}}\f{b}+\f[c]{d}", "a^b+c^d"),
    (r"\def\g#1#2{#2_#1}\g ab", "b_a"),
    (r"\let\old\phi\renewcommand{\phi}{\old_1}\phi", r"\old_1"),
    (r"\DeclareMathOperator{\E}{E}\E x", r"\operatorname{E}x"),
    (r"{a+1 \over b}", r"\frac{a+1}{b}"),
    (r"{\rm d}x", r"\mathrm{d}x"),
    ("x^12", "x^{1}2"),
    ("a % a remark\n+b", "a+b"),
    (r"\begin{equation*}a\nonumber\end{equation*}", "a"),
    (r"\hspace{10pt}a", r"\quad a"),
]
DIFFERENT = [
    (r"\frac{a}{b}^2", r"\frac{a}{b^2}"),
    (r"\frac{1}{n}!", r"\frac{1}{n!}"),
    (r"a\phantom{-}b", "a-b"),
    (r"\mathbf{x}", r"\boldsymbol{x}"),
    (r"\color{red}x", "x"),
    (r"\begin{array}{c|c}a&b\end{array}", r"\begin{array}{cc}a&b\end{array}"),
    (r"\text{5\% of}", r"\text{5\%of}"),
]


def test_formulas_look_alike_just_where_they_should(export):
    from bs4 import BeautifulSoup

    page, warnings = export(".html", *(f"${one}$ ${other}$" for one, other in SAME + DIFFERENT))
    pictures = [image["src"] for image in BeautifulSoup(page, "html.parser").select("img.maths")]
    alike = [one == other for one, other in zip(pictures[::2], pictures[1::2], strict=True)]
    assert dict(zip(SAME + DIFFERENT, alike, strict=True)) == dict.fromkeys(SAME, True) | dict.fromkeys(
        DIFFERENT, False
    )
    assert warnings == []


def test_references_reach_forward_and_avoid_the_authors_numbers(export):
    cells = [r"See $\eqref{b}$, \ref{a} and $\eqref{none}$.", r"$$x \tag{1}\label{a}$$ $$y \label{b}$$ $$z \label{c}$$"]
    pdf, (warning,) = export(".pdf", *cells)
    assert "See (2), 1 and (???). x (1) y (2) z mdrm-nb" in pdf_text(pdf)[0]
    assert warning.startswith("cell 1 ") and "no equation has the label none" in warning


@pytest.mark.parametrize("latex", [r"\nosuch x", r"\def\a{\a\a}\a", r"\left( a", r"\frac{a}", r"\end{x}", "a & b"])
def test_a_bad_formula_is_marked_and_spares_the_rest(latex):
    manuscript, text = read("$x$", f"${latex}$ $y$")
    assert text.strip() == f"[Not typeset: {latex}]"
    assert [bool(formula.typst) for formula in manuscript.formulas] == [True, False, True]
    (warning,) = manuscript.omissions.warnings
    assert warning.startswith("cell 2: the formula")


def test_a_formula_cannot_reach_typst(export):
    pdf, warnings = export(".pdf", r'$\text{" #panic(1) $x$ "} \# \& a"b @ \$$ $\mathrm{pi}$')
    assert "#panic(1)" in pdf_text(pdf)[0] and "pi" in pdf_text(pdf)[0] and warnings == []


def test_word_gets_its_own_equations_and_tells_what_they_lack(export):
    word, (warning,) = export(
        ".docx", r"$\frac{a}{b}^2$ $\color{red}{|x|}$", r"\begin{align}a&=b\tag{7}\\&=c\end{align}"
    )
    power, _, lines = word_part(word).findall(".//m:oMath", WORD)
    assert words_in(power.find("m:sSup/m:e/m:f/m:den", WORD)) == "b"
    assert [words_in(row).replace(" ", "") for row in lines.iterfind(".//m:mr", WORD)] == ["a=b(7)", "=c"]
    assert "without its colours" in warning
