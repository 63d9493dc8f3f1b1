"""The section of a report that shows how the runs near a limit state test the surrogate."""

import math

import numpy as np

from mdrm_nb import tuning
from mdrm_nb.display.blocks import Block, Equation
from mdrm_nb.display.table import Cell, Shown, Table
from mdrm_nb.reliability.evidence import Evidence
from mdrm_nb.reliability.interval import Z_95
from mdrm_nb.reliability.verdict import mills_slope

_MOST_ROWS = 10


def validation_working(known: Evidence, event: str) -> list[Block | str]:
    found = known.validation
    if found is None or known.sampled:
        return []
    order = np.argsort(-np.round(found.weights, 6), kind="stable")
    # A run in the other tail has no weight, and its indices are only the end of the range that was sampled.
    has_no_effect = (np.round(found.weights, 3) == 0) & (np.round(found.residuals, 3) == 0)
    has_no_effect[order[0]] = False
    nearest = np.sort(order[~has_no_effect[order]][:_MOST_ROWS])
    numbers = np.column_stack([found.predicted, found.true, found.residuals, found.weights])
    rows: list[list[Cell]] = [
        [known.surrogate.runs[row].number, *(Shown(one, f"{round(one, 3) + 0.0:.3f}") for one in numbers[row].tolist())]
        for row in nearest
    ]
    note = (
        "Each index is the reliability index that the surrogate would give if the limit were at the predicted or the "
        "true value. The weight decreases with the distance of the run from the limit."
    )
    if len(found.weights) > len(rows):
        note += f" Of the {len(found.weights)} runs, those with the largest weights are shown."
    columns = ["Run", "Predicted index", "True index", "Residual r", "Weight v"]
    return [
        f"To test the surrogate at {event}, each run that is not part of the grid is predicted from all the other "
        "runs. The residuals are differences in reliability index.",
        Table(f"Leave-one-out residuals at {event}", columns, rows, note=note),
        "The weighted root mean square of the residuals is r. The corresponding factor in probability is:",
        Equation(
            "f_r",
            r"\exp(r \, \varphi(\beta) / \Phi(-\beta))",
            rf"\exp({found.rms:.4f} \times {mills_slope(abs(found.index)):.3f})",
            f"{found.seen:.3f}",
        ),
        "The error factor f of the probability allows for further errors. Here m is the fraction of the probability "
        "that the surrogate is expected to misclassify, and c is the logarithm of the factor by which kriging changed "
        "the probability. The limit lies a distance d outside the range of the runs. The factor k is 1 for up to six "
        "runs near the limit, and is smaller for more runs. V is the relative standard error of sampling the "
        "surrogate:",
        Equation(
            r"\ln f",
            rf"\sqrt{{k (1 + d)^2 (\ln f_r + m + {tuning.CHANGE_SHARE} k^2 c)^2 + ({Z_95:.2f} V)^2}}",
            rf"\sqrt{{{found.fewness:.2f} (1 + {found.extrapolation:.2f})^2 ({math.log(found.seen):.3f} + "
            rf"{found.misclassified:.3f} + {tuning.CHANGE_SHARE * found.fewness**2 * found.change:.3f})^2 + "
            rf"{Z_95 * found.error:.3f}^2}}",
            f"{math.log(found.allowed):.3f}",
        ),
    ]
