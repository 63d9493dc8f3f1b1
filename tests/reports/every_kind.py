"""A notebook with every kind of content. `python every_kind.py FOLDER` writes it, to set beside JupyterLab."""

import base64
import io
import sys
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_raw_cell
from PIL import Image

SKETCH = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="120" height="50"><rect x="5" y="20" width="110" height="8" '
    'fill="#0072b2"/><text x="30" y="14" font-family="Arial" font-size="12">Span L</text></svg>'
)
PROSE = [
    r"""# Every kind of content

*Emphasis*, **strong**, ~~struck~~, `a $code$ span`, 10<sup>3</sup> N, H<sub>2</sub>O, <u>underlined</u>,
<font color="red">red</font>, <span style="background:yellow">marked</span>, [a link](https://example.org) and
[one inside](#Pictures). Text stays text: #panic("x") @ref a // b -1 "quoted" 1... <value>.

1. First
   - nested, with $x_1 * y_1$
2. Second
- [x] done
- [ ] open

> A quotation with $\beta$.

<div class="alert alert-info"><b>Note:</b> a coloured box.</div>

<center>Centred</center>

<details><summary>Folded</summary>

Inside the fold.
</details>

---
```python
price = "$5" + "$6"
```""",
    r"""## Maths

$\newcommand{\pf}{\mathrm{P}_f}\def\half#1{\frac{#1}{2}}\DeclareMathOperator{\Var}{Var}$
Spaced $ \beta = 3.8 $, tight $\pm$5% and $\phi$20, brackets \\(a^2\\). Escaped: \\$5 and \\$6.

Once escaped: \$7 and \$8.

Not escaped: $9 and $10.

\begin{equation}
g = R - S \label{eq:margin}
\end{equation}

$$\pf = \Phi(-\beta) \tag{A.1} \label{eq:pf}$$

\begin{align}
\mu_g &= \mu_R - \mu_S \tag{2a} \\
\sigma_g^2 &= \sum_{i=1}^n \left(\frac{\partial g}{\partial x_i}\right)^2 \Var[X_i] \tag{2b}\label{eq:var}
\end{align}""",
    r"""See $\eqref{eq:margin}$, \eqref{eq:pf} and $\ref{eq:var}$; later $\pf$ and $\half{b}$.

$a\phantom{-}b$, $\cancel{x}\,y$, $\underbrace{a+b}_{c}$, $\underline{u}$, $\frac{a}{b}^2$, $\frac{1}{n}!$,
${\rm d}x$, ${a \over b}$, $\mathbf{x}^T\boldsymbol{\beta}$, $\|x\|$, $|y|$, $\hat\mu \bar x \vec v \tilde y \dot u$,
$f''(x)$, $30^\circ$, ${\color{red} R} - S$, $\boxed{\beta = 3}$, $\text{if $x$ is 5\%}$, $1{,}5\;\mathrm{kN/m^2}$,
$\mathbb{R}\mathcal{N}$, $\binom{n}{k}$, $\sqrt[3]{x}$, $\big(a\big)$, $x^12$, $\nosuch{x}$.

$$f(x) = \begin{cases} \frac{1}{b-a} & a \le x \le b \\ 0 & \text{otherwise} \end{cases} \qquad
\left[\begin{array}{cc|r} 1 & 0 & -2 \\ \hline 0 & 1 & 30 \end{array}\right] \quad
\left.\frac{dg}{dx}\right|_{x=0} \quad \int_{-\infty}^{\infty} e^{-x^2}\,dx \quad \lim_{n\to\infty} \underset{u}{\min}$$

\begin{eqnarray} a &=& b + c \\ &\le& d \end{eqnarray}""",
    r"""## Tables

| Input | Mean | COV |
|:--|--:|:-:|
| $f_c$ | 31.0 | 0.12 |
| $|d|$ | 183.9 | `0.15` |

<table><caption>Spans</caption><tr><th rowspan="2">Member</th><th colspan="2">Index</th></tr>
<tr><th>ULS</th><th>SLS</th></tr><tr><td>slab<td bgcolor="#ffe0b0">3.1<td>$\beta_s$</table>""",
    r"""## Pictures

Inline <img src="sketch.svg" width="99"> end. Pasted: ![Pasted](attachment:pasted.png)

<p align="center"><img src="photo 1.webp" style="width:25%"></p>

![Plan](missing.png)""",
]
CODE = [
    """import pandas as pd
table = pd.DataFrame({"beta": [3.14, 2.26], "cost": ["low", "high"]}, index=["slab", "beam"])
table.style.format({"beta": "{:.1f}"}).background_gradient(subset="beta").set_caption("Styled")""",
    """columns = pd.MultiIndex.from_product([["first", "second"], [f"load_{i}" for i in range(8)]])
pd.DataFrame([[1000.125 + 16 * row + i for i in range(16)] for row in range(2)], columns=columns)""",
    """import matplotlib.pyplot as plt
plt.figure(figsize=(3, 1.2)); plt.plot([0, 1, 4]);""",
    r"""import sys
from IPython.display import HTML, JSON, SVG, Latex, Markdown, Math
print("counting 1\rcounted  2"); print("\x1b[31mred\x1b[0m", flush=True)
print("a caution", file=sys.stderr, flush=True)
display(Markdown("**Result:** $\\pf = 10^{-3}$"), Math(r"\sigma = \half{F}"), Latex(r"Words and $x^2$"))
display(SVG("sketch.svg"), HTML("<p>5 mm<sup>2</sup>, $y^2$</p>"), JSON({"beta": 3.8}))""",
    """from ipywidgets import interact
@interact(load=(1, 3), kind=["dead", "live"])
def show(load=2, kind="live"):
    print("load", "is", load)
    plt.figure(figsize=(2, 1)); plt.bar([0], [load]); plt.show()""",
    """display({"application/vnd.plotly.v1+json": {"data": [{"y": [1, 2]}]}}, raw=True)""",
]


def bitmap(colour, kind):
    buffer = io.BytesIO()
    Image.new("RGB", (60, 30), colour).save(buffer, kind)
    return buffer.getvalue()


def write(folder):
    (folder / "sketch.svg").write_text(SKETCH)
    (folder / "photo 1.webp").write_bytes(bitmap("seagreen", "WEBP"))
    cells = [*map(new_markdown_cell, PROSE), *map(new_code_cell, CODE), new_raw_cell("A raw cell, $as typed$.")]
    pasted = {"image/png": base64.b64encode(bitmap("orange", "PNG")).decode()}
    cells[len(PROSE) - 1]["attachments"] = {"pasted.png": pasted}
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(new_notebook(cells=cells, metadata=kernel), folder / "every-kind.ipynb")
    return folder / "every-kind.ipynb"


if __name__ == "__main__":
    write(Path(sys.argv[1]))
