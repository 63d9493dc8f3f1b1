"""The sweep step."""

from functools import cached_property
from typing import Any

import numpy as np

from mdrm_nb import wording
from mdrm_nb.display import figures, latex
from mdrm_nb.display.blocks import Block, Document, Equation, Notice
from mdrm_nb.display.figures import Axes
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Shown, Table
from mdrm_nb.methods.sweep import SweptValues
from mdrm_nb.reliability.verdict import CHECKED, index_of
from mdrm_nb.runs.response import point_responses
from mdrm_nb.steps.fragility import Fragility
from mdrm_nb.steps.probability import probability_cells
from mdrm_nb.steps.run_table import run_table


class Sweep(Step):
    """A parametric study of the reliability index against one value of the study, from `study.sweep()`.

    Attributes
    ----------
    key, target
        The arguments of the sweep. If no `target` was given, it is the `target_beta` of the study.
    values, betas : list
        The values in increasing order, and the reliability index at each value, or None if there is no index. With
        several limits, the index is that of the limit with the smallest excess over its target.
    design_value : float or None
        The first value that reaches `target`, or None if none was found in the range. For a key that takes only whole
        numbers, it is the value that meets the target while the adjacent value does not.
    runs, new_runs : int
        The number of model runs that the sweep is based on, and the number that this call made.
    warnings
        Warnings other than the verdicts, which are in the table.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    >>> sweep = study.sweep("inputs.R.mean", [20, 30], method="form")
    >>> [round(beta, 3) for beta in sweep.betas]  # (mean - 10) / 5
    [2.0, 4.0]
    >>> table, working, data = sweep.table(), sweep.explain(), sweep.to_dict()
    """

    def __init__(self, swept: SweptValues) -> None:
        self.key = swept.key
        self.target = swept.target
        self.runs = swept.runs
        self.warnings = swept.warnings
        self.new_runs = swept.new_runs
        self._swept = swept
        self._cases = swept.cases
        self._solution = swept.solution
        self._events = list(dict.fromkeys(event for case in swept.cases for event in case.limits))
        self.values = [case.value for case in swept.cases]
        self.betas = [case.beta for case in swept.cases]
        self.design_value = None if swept.solution is None else swept.solution.value
        self._is_unresolved = swept.is_unresolved

    @cached_property
    def fragility(self) -> Fragility:
        """The lognormal curve that fits each limit's probabilities, with the swept value as the intensity."""
        entries = {event: [case.limits.get(event) for case in self._cases] for event in self._events}
        return Fragility(self.key, self.values, entries)

    def to_dict(self) -> dict[str, Any]:
        """The sweep as `mdrm-nb sweep --json` gives it."""
        solution = self._solution and self._solution.to_dict()
        head = {"key": self.key, "target": self.target, "design_value": self.design_value, "runs": self.runs}
        cases = [case.to_dict() for case in self._cases]
        found = {"new_runs": self.new_runs, "cases": cases, "solution": solution, "fragility": self.fragility.to_list()}
        return head | found | {"warnings": list(self.warnings)}

    def table(self) -> Table:
        """Each value's probability, reliability index, verdict and runs."""
        several = self._events if len(self._events) > 1 else []
        rows: list[list[Cell]] = []
        for case in self._cases:
            found: list[Cell] = ["no result", None, None] if case.entry is None else probability_cells(case.entry)
            betas = [getattr(case.limits.get(event), "beta", None) for event in several]
            own = [None if beta is None else Shown(beta, f"{beta:.3f}") for beta in betas]
            rows.append([case.value, *found, *own, case.runs, case.remark])
        columns = [self.key, "Probability", "Index β", "Verdict", *(f"β, {one}" for one in several), "Runs", "Remark"]
        title = f"Reliability against {self.key}, for {'the limit that governs' if several else self._events[0]}"
        return Table(title, columns, rows, note=self._cost()).without_empty_columns()

    def run_tables(self) -> list[Table]:
        """The run table of each analysis of an expensive model. A shared run appears in several tables."""
        problems = [one for one in self._swept.problems if one.runner.model.solver or one.settings.black_box]
        return [run_table(one, point_responses(one.declared.values())) for one in problems]

    def _cost(self) -> str:
        swept = self._swept
        text = f"The sweep took {wording.counted(swept.spent, 'run')} in all"
        if searched := swept.spent - sum(case.runs for case in swept.cases):
            text += f", of which {searched:,} were in the search for the target"
        if swept.runs > swept.spent:
            text += f", and reused {swept.runs - swept.spent:,} earlier runs"
        return f"{text}. Every run is used for all the rows." if swept.is_shared else f"{text}."

    def summary(self) -> list[Any]:
        """The table, followed by the conclusion and the warnings."""
        fragility = self.fragility.table() if self.fragility.has_a_fit and self.target is None else None
        return list(Document(self.table(), self._outcome(), fragility, *map(Notice, self.warnings)))

    def _shown(self) -> Block:
        return Document(*self.summary())

    def _outcome(self) -> Block | str | None:
        if self.target is None or self._is_unresolved:
            return None
        if self._solution is None or self._solution.entry is None:
            return Notice(
                f"No value in this range was found to give β = {self.target:g}. Widen the range, or try more values."
            )
        entry = self._solution.entry
        value = wording.number(self._solution.value, 4)
        found = f"β = {self.target:g} is reached at {self.key} = {value}, where the calculation is {entry.verdict}."
        if self._solution.is_whole:
            index = "" if entry.beta is None else f" with β = {entry.beta:.3f}"
            found = (
                f"Among whole numbers, β = {self.target:g} is just reached at {self.key} = "
                f"{wording.exact(self._solution.value)}{index}, where the calculation is {entry.verdict}."
            )
        if entry.span is None:
            return Notice(f"{found} {self._solution.remark}".strip())
        margin = (entry.beta or 0) - index_of(entry.span[1]) + 0.015
        return (
            f"{found} A report states that the target is met only if β exceeds the target by the uncertainty of the "
            f"calculation, so aim at β = {self.target + margin:.2f}."
        )

    def explain(self) -> Document:
        """The calculation of β at the design value, or otherwise at the first value that has a reliability index."""
        opening = f"The study is analysed separately at each value of {self.key}."
        if self._swept.is_shared:
            opening = (
                f"One surrogate is fitted to the runs at all values of {self.key}. Each row is checked by runs near "
                "its own design point."
            )
        case = self._solution or next((case for case in self._cases if case.beta is not None), None)
        if case is None or case.entry is None:
            return Document(opening)
        if self._solution is not None:
            search = "bisection over the whole numbers" if case.is_whole else "Brent's method"
            opening += (
                f" Starting from two values on either side of the target, {search} finds the value that meets the "
                "target."
            )
        probability = latex.probability(case.entry.probability or 0, 4)
        return Document(
            f"{opening} At {wording.number(case.value)}:",
            Equation(r"\beta", r"-\Phi^{-1}(P_f)", rf"-\Phi^{{-1}}({probability})", f"{case.beta:.3f}"),
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plot the reliability index against the value, with the target. A hollow point is not `checked`.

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
        >>> ax = study.sweep("inputs.R.mean", [20, 30], target=3, method="form").plot()
        """
        ax = figures.axes(ax, self.key, "Reliability index β")
        known = [case for case in self._cases if case.beta is not None and case.entry is not None]
        ax.plot([case.value for case in known], [case.beta or 0 for case in known], color=figures.BLUE)
        if len(self._events) > 1:
            for event, colour in zip(self._events, figures.COLOURS[1:], strict=False):
                own = [(c.value, c.limits[event].beta) for c in known if event in c.limits and c.limits[event].beta]
                ax.plot(*np.array(own, dtype=float).reshape(-1, 2).T, ":", color=colour, label=figures.literal(event))
        for label, checked, fill in (("Checked", True, figures.BLUE), ("Not checked", False, "white")):
            if points := [(c.value, c.beta) for c in known if c.entry and (c.entry.verdict == CHECKED) == checked]:
                ax.plot(*zip(*points, strict=True), "o", color=figures.BLUE, markerfacecolor=fill, label=label)
        if self.target is not None:
            ax.axhline(self.target, color=figures.RED, linewidth=1, label=f"Target {self.target:g}")
        if self.design_value is not None:
            label = f"Reached at {self.design_value:.4g}"
            ax.axvline(self.design_value, color=figures.GREY, linestyle="--", linewidth=1, label=label)
        return figures.legend(ax) if known else ax
