"""The check-runs step."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mdrm_nb.arrays import frozen
from mdrm_nb.display import figures, latex
from mdrm_nb.display.blocks import Block, Document, Equation
from mdrm_nb.display.figures import Axes
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Shown, Table
from mdrm_nb.runs.response import Limit
from mdrm_nb.steps.curves import Distributed
from mdrm_nb.steps.formula import typeset
from mdrm_nb.tails.checks import Checks
from mdrm_nb.wording import digits_to_resolve, headed, number

_MOST_INPUT_COLUMNS = 4
_TAILS = {-1: "Lower", 1: "Upper"}


class CheckRuns(Step):
    """Runs of the real model in the tails, set against the surrogate, from `out.checks()`.

    Attributes
    ----------
    form : str
        The one asked for, or else the one that missed least.
    points : list of dict
        Each run's inputs by name.
    predicted, true : ndarray
        The response by the surrogate and by the model. `true` is NaN where the model failed.
    misses : ndarray
        In reliability index, and positive where the model is safer.
    distribution
        The surrogate's, corrected.
    warnings
        Any doubts that the runs raise.

    Notes
    -----
    The runs test only where they were made.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    >>> checks = study.input_grid().evaluate().checks()
    >>> checks.form, round(float(abs(checks.misses).max()), 3)  # the model is a sum
    ('sum', 0.0)
    >>> table, working = checks.table(), checks.explain()
    """

    def __init__(self, checks: Checks, limits: Sequence[Limit]) -> None:
        self._checks, self._correction = checks, checks.correction
        correction, cuts = checks.correction, checks.correction.surrogates.cuts
        self._response = replace(cuts.response, limits=limits)
        self.form, self.warnings = correction.form, checks.warnings
        self.points = [dict(zip(cuts.names, point, strict=True)) for point in correction.plan.points.tolist()]
        self.predicted, self.true = frozen(correction.predicted), frozen(correction.true)
        self.misses = frozen(correction.plan.tails * correction.misses)
        self.distribution = Distributed(correction.curve, self._response, "Corrected by check runs")

    def to_list(self) -> list[dict[str, object]]:
        """Not public."""
        rows = zip(
            self._checks.numbers,
            self.points,
            self.predicted.tolist(),
            self.true.tolist(),
            self.misses.tolist(),
            strict=True,
        )
        return [dict(zip(("run", "point", "predicted", "true", "miss"), row, strict=True)) for row in rows]

    def table(self) -> Table:
        """Each run's leading inputs, its predicted and true response, and its miss."""
        correction, cuts = self._correction, self._correction.surrogates.cuts
        plan, distributions = correction.plan, list(cuts.design.inputs.distributions.values())
        moved = np.abs(plan.scores).mean(axis=0) * [cut.spread for cut in correction.surrogates.smooth]
        inputs = sorted(np.argsort(-moved, kind="stable")[:_MOST_INPUT_COLUMNS].tolist())
        rows: list[list[Cell]] = [
            [
                _TAILS[int(plan.tails[row])],
                self._checks.numbers[row],
                *plan.points[row, inputs].tolist(),
                _index(plan.tails[row] * correction.aimed[row]),
                float(correction.predicted[row]),
                *(
                    ["failed", None]
                    if row in self._checks.failures
                    else [float(correction.true[row]), _index(self.misses[row])]
                ),
            ]
            for row in range(len(plan.tails))
        ]
        note = "Index and miss are in reliability index. A positive miss means that the model is safer than predicted."
        if len(moved) > len(inputs):
            note += f" Of the {len(moved)} inputs, those that move the response most are shown."
        return Table(
            f"Check runs of {cuts.response.heading}",
            [
                "Tail",
                "Run",
                *(headed(cuts.names[i], distributions[i].unit) for i in inputs),
                "Index",
                "Predicted",
                "True",
                "Miss",
            ],
            rows,
            grouped=True,
            note=note,
            key_columns=2,
        )

    def explain(self) -> Document:
        """The prediction and the miss of the run that missed most."""
        correction, cuts = self._correction, self._correction.surrogates.cuts
        parts: list[Block | str] = [
            "The grid never moves two inputs at once, but failure does. So the model is run at points where the "
            "surrogate says that it reaches the tails, in pairs either side of the likeliest point."
        ]
        errors = " and ".join(
            f"the {form} form by {number(100 * error, 2)}%"
            for form, error in correction.form_errors.items()
            if error > 1e-9
        )
        if errors:
            parts.append(f"As a share of their distance from the cut point, these runs miss {errors}.")
        if correction.composite:
            parts.append("Here each part takes the coupling of its own cuts that suits these runs best.")
        elif self._checks.fitted:
            described = {tail: self._coupling_text(tail) for tail in _TAILS}
            parts.append(
                "The sum form (κ = 0) and the product form (κ = 1/h₀) are two cases of one rule, and each "
                "tail takes the "
                f"coupling κ that suits its runs: {described[-1]} below and {described[1]} above."
            )
        if not correction.usable.any():
            return Document(*parts, "Every check run failed, so nothing could be corrected.")
        row = int(np.nanargmax(np.abs(self.misses)))
        tail, digits = int(correction.plan.tails[row]), digits_to_resolve(cuts.h0, correction.surrogates.spread)
        source = "each part" if correction.composite else "each cut's change δ"
        predicted, true = (latex.num(values[row], digits) for values in (correction.predicted, correction.true))
        return Document(
            *parts,
            f"Run {self._checks.numbers[row]} missed most. From {source} at its point, the surrogate predicts:",
            Equation(r"\hat{y}", *self._prediction(row, digits), predicted, unit=cuts.response.unit),
            "The miss is measured in the reliability index β that the surrogate gives each value:",
            Equation(
                r"\Delta",
                r"\beta(\hat{y}) - \beta(y)",
                rf"\beta({predicted}) - \beta({true})",
                f"{tail * correction.aimed[row]:.4f} - {latex.factor(round(tail * correction.reached[row], 4))}",
                latex.num(round(self.misses[row], 10), 3),
            ),
        )

    def _coupling_text(self, tail: int) -> str:
        coupling, cuts = self._correction.couplings[tail], self._correction.surrogates.cuts
        if coupling == 0:
            return "the sum form"
        return "the product form" if cuts.h0 and coupling == 1 / cuts.h0 else f"κ = {number(coupling, 4)}"

    def _prediction(self, row: int, digits: int) -> tuple[str, str]:
        correction = self._correction
        if correction.composite:
            parts = correction.composite.parts
            known = {name: fit.predicted[row] for name, fit in zip(parts.parts, correction.part_fits, strict=True)}
            return typeset(parts.tree), typeset(parts.tree, known)
        coupling, h0 = (
            correction.couplings[int(correction.plan.tails[row])],
            latex.num(correction.surrogates.cuts.h0, digits),
        )
        if coupling == 0:
            return r"h_0 + \sum_i \delta_i", latex.series([h0, *map(latex.factor, correction.changes[row])])
        factors = latex.series(
            [latex.factor(1 + coupling * change, 7) for change in correction.changes[row]], r"\times"
        )
        return (
            r"h_0 + \frac{1}{\kappa} \left(\prod_i (1 + \kappa \delta_i) - 1\right)",
            f"{h0} + ({factors} - 1) / {latex.factor(coupling)}",
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each run's true value against the surrogate's quantiles, at the score that it gave the point.

        Parameters
        ----------
        ax
            Matplotlib axes to draw on, or None for a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
        >>> ax = study.input_grid().evaluate().checks().plot()
        """
        correction, surrogates = self._correction, self._correction.surrogates
        ax = figures.axes(ax, "Standard normal score", self._response.heading)
        aimed = np.clip(correction.aimed, -6, 6)
        scores = np.linspace(min(aimed.min(), -3) - 0.3, max(aimed.max(), 3) + 0.3, 200)
        for form, colour, dashes in zip(
            correction.form_errors, (figures.ORANGE, figures.GREEN), ("--", ":"), strict=False
        ):
            ax.plot(
                scores, surrogates.curve(form).quantile(scores), dashes, color=colour, label=f"{form.capitalize()} form"
            )
        ax.plot(scores, correction.curve.quantile(scores), color=figures.BLUE, label="Corrected")
        ax.plot(aimed, correction.true, "o", color="black", markersize=4.5, label="Check runs")
        low, high = ax.get_ylim()
        for index, limit in enumerate(limit for limit in self._response.limits if low < limit.value < high):
            ax.axhline(limit.value, color=figures.RED, linewidth=0.8, label=None if index else "Limit")
        return figures.legend(ax, loc="upper left")


def _index(value: float) -> Shown:
    value = 0.0 if abs(value) < 1e-9 else value
    return Shown(value, f"{value:.3f}" if abs(value) >= 1e-3 else number(value, 1))
