"""The tables, the working and the plot with which an output grid shows the cut functions of one response."""

import numpy as np

from mdrm_nb.display import figures, latex
from mdrm_nb.display.blocks import Block, Document, Equation
from mdrm_nb.display.figures import Axes
from mdrm_nb.display.table import Cell, Table, significant
from mdrm_nb.inputs.axis import FormulaAt
from mdrm_nb.mdrm.cuts import Cuts
from mdrm_nb.runs.model import Model
from mdrm_nb.steps.formula import typeset
from mdrm_nb.surrogate.cut_model import CutModel
from mdrm_nb.wording import digits_to_resolve, number

_MOST_CURVES = 8
_LONGEST_SUBSTITUTED = 600


def values_by_input(cuts: Cuts) -> dict[str, list[float]]:
    rows = zip(cuts.names, cuts.values, cuts.design.counts, strict=True)
    return {name: row[:count].tolist() for name, row, count in rows}


def cut_table(cuts: Cuts, full: bool) -> Table:
    """One row for each trial if `full`, and otherwise one row for each input."""
    name = cuts.response.name
    rho = cuts.rho.tolist()
    theta = cuts.theta.tolist()
    rows: list[list[Cell]] = []
    title = "Predicted output grid" if cuts.predicted else "Output grid"
    origin = " These values are predicted from other runs. The model was not run here." if cuts.predicted else ""
    if not full:
        width = max(cuts.design.counts)
        for i, (varied, row) in enumerate(values_by_input(cuts).items()):
            rows.append([varied, *row, *[None] * (width - len(row)), rho[i], theta[i]])
        columns = ["Varied", *(f"Point {j + 1}" for j in range(width)), "Mean ρᵢ", "Mean square θᵢ"]
        note = f"At the cut point h₀ = {number(cuts.h0, _digits(cuts))}.{origin}"
        return Table(f"{title} of {cuts.response.heading}, one row for each input", columns, rows, note=note)
    for i, j in cuts.design.trials():
        w = float(cuts.design.weights[i, j])
        h = float(cuts.values[i, j])
        first = j == 0
        rows.append(
            [
                cuts.names[i],
                len(rows) + 1,
                significant(w),
                h,
                w * h,
                rho[i] if first else None,
                w * h * h,
                theta[i] if first else None,
            ]
        )
    rows.append(["Cut point", len(rows) + 1, None, cuts.h0, None, None, None, None])
    columns = ["Varied", "Trial", "wⱼ", cuts.response.heading, f"wⱼ × {name}", "ρᵢ", f"wⱼ × {name}²", "θᵢ"]
    note = f"ρᵢ is the mean of the cut function and θᵢ its mean square.{origin}"
    return Table(f"{title} of {name}", columns, rows, grouped=True, note=note, key_columns=2)


def cut_working(cuts: Cuts, model: Model) -> Document:
    top = _ranking(cuts)[0]
    digits = _digits(cuts)
    response = cuts.response
    parts: list[Block | str] = []
    formula = None if cuts.predicted else model.formulas.get(response.name)
    known = {name: float(np.ravel(v)[0]) for name, v in model.quantities(cuts.design.centre[None]).items()}
    if formula is not None and formula.names <= known.keys() and len(formula.text) < _LONGEST_SUBSTITUTED:
        if isinstance(formula, FormulaAt):
            known = {name: float(value) for name, value in formula.arguments(known).items()}
        steps = typeset(formula.tree), typeset(formula.tree, known), latex.num(cuts.h0, digits)
        parts = [
            "Each trial is one run of the model. At the cut point:",
            Equation("h_0", *steps, unit=response.unit),
        ]
    terms = [
        (latex.num(w), latex.factor(h, digits))
        for w, h in zip(cuts.design.weights[top], values_by_input(cuts)[cuts.names[top]], strict=False)
    ]
    return Document(
        *parts,
        f"The mean and mean square of each cut function are weighted sums. For {cuts.names[top]}:",
        Equation(
            r"\rho_i",
            r"\sum_{j=1}^{L} w_j h_{ij}",
            latex.series([rf"{w} \times {h}" for w, h in terms]),
            latex.num(cuts.rho[top], digits),
            unit=response.unit,
        ),
        Equation(
            r"\theta_i",
            r"\sum_{j=1}^{L} w_j h_{ij}^2",
            latex.series([rf"{w} \times {{{h}}}^2" for w, h in terms]),
            latex.num(cuts.theta[top], digits),
        ),
    )


def cut_plot(model: CutModel, ax: Axes | None) -> Axes:
    cuts = model.cuts
    drawn = _ranking(cuts)[:_MOST_CURVES]
    ax = figures.axes(ax, "Standard normal value of the varied input", cuts.response.heading)
    for colour, marker, index in zip(figures.COLOURS, "osD^vP<>", drawn, strict=False):
        scores = cuts.design.scores[index]
        near = (np.abs(scores) < 4.5) & (cuts.design.weights[index] > 0)
        if cuts.names[index] not in cuts.design.inputs.discrete:
            u = np.linspace(scores[near][0], scores[near][-1], 60)
            ax.plot(u, cuts.h0 + model.smooth[index](u), color=colour, linewidth=1.2)
        ax.plot(
            scores[near],
            cuts.values[index, near],
            marker,
            color=colour,
            markersize=4.5,
            label=figures.literal(cuts.names[index], figures.NAME_WIDTH),
        )
    title = f"{len(drawn)} of {len(cuts.names)}" if len(drawn) < len(cuts.names) else None
    return figures.legend(ax, title=title, loc="center left", bbox_to_anchor=(1, 0.5))


def _digits(cuts: Cuts) -> int:
    return digits_to_resolve(cuts.h0, float(np.abs(cuts.changes).max()), 7)


def _ranking(cuts: Cuts) -> list[int]:
    """The inputs in decreasing order of the variance of their cut functions."""
    return np.argsort(-cuts.central_moments(2, np.abs(cuts.changes).max() or 1), kind="stable").tolist()
