"""The check-runs step."""

import numpy as np
from scipy import special

from mdrm_nb.arrays import Array, frozen
from mdrm_nb.display import figures, latex
from mdrm_nb.display.blocks import Block, Document, Equation
from mdrm_nb.display.figures import Axes
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Shown, Table
from mdrm_nb.reliability.check_runs import Checks
from mdrm_nb.runs.response import Response
from mdrm_nb.steps.curves import Distributed
from mdrm_nb.wording import digits_to_resolve, headed, number

_MOST_INPUT_COLUMNS = 4
_TAILS = {-1: "Lower", 1: "Upper"}


class CheckRuns(Step):
    """Check runs (validation points), from `out.checks()`: runs in the tails, compared with the coupled cuts.

    Attributes
    ----------
    form : str
        The form that was requested, or otherwise the form with the smaller residuals.
    points : list of dict
        Each run's inputs by name.
    predicted, true : ndarray
        The response according to the coupled cuts and to the model. `true` is NaN for a run that gave no result.
    distribution
        The distribution of the surrogate that is fitted to all the runs, or of the formula if the model is a formula.
    warnings
        Any warnings that the runs raise.

    Notes
    -----
    The check runs test the surrogate only near the points at which they were made. They are not part of the published
    M-DRM.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    >>> checks = study.input_grid().evaluate().checks()
    >>> checks.form, round(float(abs(checks.misses).max()), 3)  # the model is a sum
    ('sum', 0.0)
    >>> table, working = checks.table(), checks.explain()
    """

    def __init__(self, checks: Checks, distribution: Distributed, response: Response, side: str = "") -> None:
        self._governing = {"below": -1, "above": 1}.get(side, 0)
        self._checks = checks
        self._response = response
        self.form = checks.form
        self.warnings = checks.warnings
        inputs = checks.model.cuts.design.inputs
        self.points = [dict(zip(inputs.names, inputs.shown(point), strict=True)) for point in checks.points]
        self.predicted = frozen(checks.predicted)
        self.true = frozen(checks.true)
        self.distribution = distribution

    @property
    def misses(self) -> Array:
        """The residuals in reliability index. They are positive where the model is safer than predicted."""
        return frozen(self._checks.misses)

    def to_list(self) -> list[dict[str, object]]:
        """The check runs as plain data for the JSON."""
        numbers = [run.number for run in self._checks.runs]
        rows = zip(numbers, self.points, self.predicted.tolist(), self.true.tolist(), self.misses.tolist(), strict=True)
        return [dict(zip(("run", "point", "predicted", "true", "miss"), row, strict=True)) for row in rows]

    def table(self) -> Table:
        """The most influential inputs, the predicted and true responses, and the residual of each run."""
        checks = self._checks
        cuts = checks.model.cuts
        distributions = list(cuts.design.inputs.distributions.values())
        moved = np.abs(checks.u).mean(axis=0) * [cut.spread for cut in checks.model.smooth]
        inputs = sorted(np.argsort(-moved, kind="stable")[:_MOST_INPUT_COLUMNS].tolist())
        rows: list[list[Cell]] = [
            [
                _TAILS[int(checks.tails[row])],
                run.number,
                *(self.points[row][cuts.names[index]] for index in inputs),
                _index(checks.aimed[row]),
                float(self.predicted[row]),
                *(["failed", None] if np.isnan(self.true[row]) else [float(self.true[row]), _index(self.misses[row])]),
            ]
            for row, run in enumerate(checks.runs)
        ]
        note = (
            "Index is the reliability index that corresponds to the predicted value, and the residual is a difference "
            "in reliability index. A positive residual means that the model is safer than predicted."
        )
        if len(moved) > len(inputs):
            note += f" Of the {len(moved)} inputs, those with the largest effect on the response are shown."
            note += " The table of all runs has every input."
        headings = [headed(cuts.names[i], distributions[i].unit) for i in inputs]
        columns = ["Tail", "Run", *headings, "Index", "Predicted", "True", "Residual"]
        return Table(f"Check runs of {cuts.response.heading}", columns, rows, grouped=True, note=note, key_columns=2)

    def explain(self) -> Document:
        """The calculation for the run with the largest residual, in the tail of the most likely failure."""
        checks = self._checks
        cuts = checks.model.cuts
        parts: list[Block | str] = [
            "The grid varies one input at a time, but failure usually involves several inputs together. The model is "
            "therefore also run at points in the tails, and the results are compared with the predictions of the cut "
            "functions. These check runs (validation points) are not part of the published M-DRM."
        ]
        errors = " and ".join(
            f"the {form} form by {number(100 * error, 2)}%"
            for form, error in checks.coupled.form_errors.items()
            if error > 1e-9
        )
        if errors:
            parts.append(
                "Relative to the change in the response from the cut point, the results of these runs differ from "
                f"{errors}."
            )
        if checks.fitted:
            tails = [tail for tail in _TAILS if tail in checks.tails]
            described = " and ".join(
                f"{self._coupling_text(tail)} in the {_TAILS[tail].lower()} tail" for tail in tails
            )
            parts.append(
                "The sum form (κ = 0) and the product form (κ = 1/h₀) are special cases of one formula with a "
                f"parameter κ, which is called the coupling. The best fit to the runs is {described}."
            )
        elif any(checks.coupled.couplings.values()):
            parts.append("The product form is written below with the parameter κ = 1/h₀, which is called the coupling.")
        if np.isnan(self.true).all():
            return Document(*parts, "Every check run failed, so nothing could be compared.")
        governing = np.where(checks.tails == self._governing, np.abs(self.misses), np.nan)
        is_tested = not np.isnan(governing).all()
        row = int(np.nanargmax(governing if is_tested else np.abs(self.misses)))
        where = f" in the {_TAILS[self._governing].lower()} tail, which governs" if is_tested else ""
        digits = digits_to_resolve(cuts.h0, checks.model.spread)
        predicted, true = (latex.num(values[row], digits) for values in (self.predicted, self.true))
        return Document(
            *parts,
            f"Run {checks.runs[row].number} has the largest residual{where}. With δ as the change in the response "
            "that each input causes alone, the prediction for this run is:",
            Equation(r"\hat{y}", *self._prediction(row, digits), predicted, unit=cuts.response.unit),
            "The residual r is the difference between the reliability indices β that the coupled cuts give for the "
            "prediction and for the result:",
            Equation(
                "r",
                r"\beta(\hat{y}) - \beta(y)",
                rf"\beta({predicted}) - \beta({true})",
                f"{checks.aimed[row]:.4f} - {latex.factor(round(checks.aimed[row] - self.misses[row], 4))}",
                latex.num(round(self.misses[row], 10), 3),
            ),
        )

    def _coupling_text(self, tail: int) -> str:
        coupling = self._checks.coupled.couplings[tail]
        h0 = self._checks.model.cuts.h0
        if coupling == 0:
            return "the sum form"
        return "the product form" if h0 and coupling == 1 / h0 else f"κ = {number(coupling, 4)}"

    def _prediction(self, row: int, digits: int) -> tuple[str, str]:
        checks = self._checks
        coupling = checks.coupled.couplings[int(checks.tails[row])]
        h0 = latex.num(checks.model.cuts.h0, digits)
        if coupling == 0:
            return r"h_0 + \sum_i \delta_i", latex.series([h0, *map(latex.factor, checks.changes[row])])
        factors = latex.series([latex.factor(1 + coupling * change, 7) for change in checks.changes[row]], r"\times")
        return (
            r"h_0 + \frac{1}{\kappa} \left(\prod_i (1 + \kappa \delta_i) - 1\right)",
            f"{h0} + ({factors} - 1) / {latex.factor(coupling)}",
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plot the result of each run at the standard normal value of its prediction, with the fractiles of the cuts.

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
        checks = self._checks
        ax = figures.axes(ax, "Standard normal variable", self._response.heading)
        aimed = np.clip(checks.tails * checks.aimed, -6, 6)
        scores = np.linspace(min(aimed.min(), -3) - 0.3, max(aimed.max(), 3) + 0.3, 200)
        styles = zip(checks.coupled.form_errors, (figures.ORANGE, figures.GREEN), ("--", ":"), strict=False)
        for form, colour, dashes in styles:
            quantiles = checks.model.curve(form).quantile(scores)
            ax.plot(scores, quantiles, dashes, color=colour, label=f"{form.capitalize()} form")
        ax.plot(scores, self.distribution.ppf(special.ndtr(scores)), color=figures.BLUE, label=self.distribution.label)
        ax.plot(aimed, self.true, "o", color="black", markersize=4.5, label="Check runs")
        low, high = ax.get_ylim()
        for index, limit in enumerate(limit for limit in self._response.limits if low < limit.value < high):
            ax.axhline(limit.value, color=figures.RED, linewidth=0.8, label=None if index else "Limit")
        return figures.legend(ax, loc="upper left")


def _index(value: float) -> Shown:
    value = 0.0 if abs(value) < 1e-9 else value
    return Shown(value, f"{value:.3f}" if abs(value) >= 1e-3 else number(value, 1))
