"""A comparison of several methods on one study."""

from collections.abc import Callable
from functools import partial
from itertools import cycle
from typing import Any, Protocol, TypeVar

from mdrm_nb import wording
from mdrm_nb.display import figures, latex
from mdrm_nb.display.blocks import Block, Document, Equation, Heading, Notice
from mdrm_nb.display.figures import Axes, Picture
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Table, percent, significant
from mdrm_nb.errors import AnalysisError, check_known, listed
from mdrm_nb.methods.dispatch import Outcomes
from mdrm_nb.methods.findings import Estimate, Findings
from mdrm_nb.reliability.verdict import CHECKED
from mdrm_nb.steps.curves import plot_curves
from mdrm_nb.steps.keyed import Keyed
from mdrm_nb.steps.moments import digits_of
from mdrm_nb.steps.probability import probability_cells, resolved
from mdrm_nb.steps.side_by_side import design_points_compared, plot_indices


class _Shown(Protocol):
    runs: int

    def to_dict(self) -> dict[str, Any]: ...


# R represents `Result`, which contains a comparison and therefore cannot be imported here.
R = TypeVar("R", bound=_Shown)


class Comparison(Step, Keyed[str, R]):
    """Several methods on one study, from `study.compare()`: a mapping from each method's name to its `Result`.

    Attributes
    ----------
    results : dict
        The same results by method.
    refusals : dict of str
        By method, the reason why it gave no result.
    reference : str
        The method against which the errors are measured. It may also be inaccurate, so read its verdicts.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    >>> comparison = study.compare(["mdrm", "taylor", "cubature-2"])
    >>> list(comparison), list(comparison.refusals)  # that formula needs four inputs
    (['mdrm', 'taylor'], ['cubature-2'])
    >>> data, working = comparison.to_dict(), comparison.explain()
    """

    _noun = "method"

    def __init__(self, outcomes: Outcomes, present: Callable[[Findings], R]) -> None:
        self._outcomes = outcomes.by_method
        self._notes = outcomes.notes
        self.reference = outcomes.reference
        self._found = {name: one for name, one in self._outcomes.items() if isinstance(one, Findings)}
        self._items = self.results = {name: present(found) for name, found in self._found.items()}
        self.refusals = {name: one for name, one in self._outcomes.items() if isinstance(one, str)}

    @property
    def warnings(self) -> list[str]:
        """The warnings that are not already given by the verdicts in the table."""
        return [*self._notes, *self.cautions()]

    def cautions(self, except_method: str = "") -> list[str]:
        """The warnings of each method, except for the method `except_method`."""
        return [
            f"By {method}: {caution}"
            for method, found in self._found.items()
            for caution in found.cautions
            if method != except_method and caution not in self._notes
        ]

    def __getitem__(self, method: str) -> R:
        if isinstance(method, str) and method in self.refusals:
            raise _Refused(self.refusals[method])
        return super().__getitem__(method)

    def leading(self) -> Findings:
        """The findings of the first method that gave a result."""
        if not self._found:
            raise AnalysisError(next(iter(self.refusals.values())))
        return next(iter(self._found.values()))

    def _estimates(self, response: str | None) -> dict[str, Estimate]:
        name = next(iter(self.leading().estimates)) if response is None else response
        check_known(name, self.leading().estimates, "response")
        return {method: found.estimates[name] for method, found in self._found.items()}

    def to_dict(self) -> dict[str, Any]:
        """The reference, results, refusals and warnings, as plain data for JSON."""
        results = {name: result.to_dict() for name, result in self.results.items()}
        return {"reference": self.reference, "results": results, "refusals": self.refusals, "warnings": self.warnings}

    def table(self, response: str | None = None) -> Table:
        """Each method's runs, moments and probabilities, with its errors against the reference.

        Parameters
        ----------
        response
            Its name, or None for the first.

        Returns
        -------
        Table
            To show or to export.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
        >>> study.compare(["mdrm", "form"]).table("Y").to_dataframe()["Method"].tolist()
        ['mdrm', 'form']
        """
        estimates = self._estimates(response)
        about = next(iter(estimates.values())).response
        truth = estimates.get(self.reference)
        columns = ["Method", "Runs", "Mean", "Mean error (%)", "Std", "Std error (%)"]
        columns += [
            heading for limit in about.limits for heading in (f"P({about.event(limit)})", f"Ratio at {limit.value:g}")
        ]
        rows: list[list[Cell]] = [
            [method, self.results[method].runs, *_cells(estimates[method], None if method == self.reference else truth)]
            if method in estimates
            else [
                method,
                *[None] * (len(columns) - 1),
                f"No result: {_first_sentence(self.refusals[method])}.",
            ]
            for method in self._outcomes
        ]
        note = f"Errors and ratios are relative to {self.reference}."
        if truth is None:
            note = f"The reference, {self.reference}, gave no result, so there are no errors to show."
        elif any(entry.verdict != CHECKED for entry in truth.failure):
            note += " Not all the probabilities of the reference are checked, so the ratios may be misleading."
        elif self.reference == "monte-carlo":
            note += _reference_intervals(truth)
        return Table(
            f"Methods compared on {about.heading}", [*columns, "Remark"], rows, note=note + self._sampling_note()
        ).without_empty_columns()

    def tables(self) -> list[Table]:
        """All the tables of the comparison, for the responses, the design points and the systems."""
        tables = [
            table for name in self.leading().estimates for table in (self.table(name), *self._design_tables(name))
        ]
        return [*tables, *self._system_tables()]

    def _design_tables(self, response: str) -> list[Table]:
        """The design points of the methods, at each limit for which a method other than M-DRM gives one."""
        estimates = self._estimates(response)
        tables = []
        about = next(iter(estimates.values())).response
        for index, limit in enumerate(about.limits):
            entries = {method: one.failure[index] for method, one in estimates.items()}
            if any(entry.locate for method, entry in entries.items() if method != "mdrm"):
                found = {method: entry.design for method, entry in entries.items() if entry.design}
                tables += [design_points_compared(about.event(limit), found)] if found else []
        return tables

    def _sampling_note(self) -> str:
        if "mdrm" not in self._found or not (evaluations := self._found["mdrm"].evaluations):
            return ""
        return (
            f" The probabilities of mdrm come from {evaluations:,} further evaluations of the formulas. To compare "
            "the probabilities from its runs alone, set black_box = true."
        )

    def _system_tables(self) -> list[Table]:
        columns = ["Method", "Runs", "Probability", "Index β", "Verdict"]
        tables = []
        for name in self.leading().systems:
            rows = [
                [method, one.runs, *probability_cells(one.systems[name].entry)] for method, one in self._found.items()
            ]
            tables.append(
                Table(f"Methods compared on system {name}", columns, rows, note=self._sampling_note().strip())
            )
        return tables

    def _shown(self) -> Block:
        return Document(*self.tables(), *map(Notice, self.warnings))

    def explain(self) -> Document:
        """The definition of the errors, with the calculation for one standard deviation."""
        estimates = self._estimates(None)
        moments = {method: estimate.moments for method, estimate in estimates.items() if estimate.moments is not None}
        truth = moments.pop(self.reference, None)
        opening = (
            "Every method analyses the same study. The cost of a method is the number of distinct runs that it needs."
        )
        if truth is None or not truth.std or not moments:
            return Document(opening)
        method, own = next(iter(moments.items()))
        numbers = rf"100 \times ({latex.num(own.std)} - {latex.num(truth.std)}) / {latex.factor(truth.std)}"
        return Document(
            f"{opening} The error of the standard deviation by {method}, for example, is:",
            Equation(
                "e",
                r"100 (\sigma - \sigma_r) / \sigma_r",
                numbers,
                latex.num(100 * (own.std / truth.std - 1), 3),
                unit="%",
            ),
        )

    def working(self) -> Document:
        """The section of a report on the comparison."""
        parts: list[Block | str] = [Heading("Comparison of methods"), *self.explain()]
        for name, first in self.leading().estimates.items():
            parts += [self.table(name), *self._design_tables(name)]
            if not first.response.intermediate:
                parts += self._pictures(name)
        return Document(*parts, *self._system_tables())

    def _pictures(self, name: str) -> list[Block]:
        """The figures. A method without a distribution appears only in the tails, as a point at each limit."""
        estimates = self._estimates(name)
        response = next(iter(estimates.values())).response
        lacking = [method for method, one in estimates.items() if not one.curve]
        sides = {limit.side for limit in response.limits} or {"above"}
        tails = {"above": ("exceedance", "Exceedance"), "below": ("cdf", "Lower tail")}
        pictures: list[Block] = []
        if len(lacking) < len(estimates):
            pictures += [
                Picture(partial(self.plot, kind=kind, response=name), f"{words} of {name} by each method")
                for side, (kind, words) in tails.items()
                if side in sides
            ]
        if len(estimates) - len(lacking) > 1:
            caption = f"Density of {name} by each method" + (
                f" (no density is given by {listed(lacking)})" if lacking else ""
            )
            pictures.insert(0, Picture(partial(self.plot, kind="density", response=name), caption))
        if response.limits:
            draw = partial(plot_indices, estimates=estimates)
            height = 1.2 + 0.25 * len(estimates)
            pictures.append(Picture(draw, f"Reliability index of {name} by each method", (6.4, height)))
        return pictures

    def plot(self, ax: Axes | None = None, kind: str = "density", response: str | None = None) -> Axes:
        """Draw each method's distribution. FORM and SORM appear as points in the tails.

        Parameters
        ----------
        ax
            Matplotlib axes to draw on, or None for a new figure.
        kind
            "density", "cdf" or "exceedance".
        response
            Its name, or None for the first.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.

        Raises
        ------
        AnalysisError
            If none of the methods gives a distribution.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
        >>> ax = study.compare(["mdrm", "form"]).plot(kind="cdf")
        """
        estimates = self._estimates(response)
        curves = {method: estimate.curve for method, estimate in estimates.items() if estimate.curve}
        if not curves:
            raise AnalysisError("none of these methods gives a distribution to plot. Add mdrm or monte-carlo.")
        ax = plot_curves(curves, next(iter(estimates.values())).response, kind, ax)
        side = {"cdf": "below", "exceedance": "above"}.get(kind)
        for marker, method in zip(
            cycle("o^svD"), (method for method in estimates if method not in curves), strict=False
        ):
            if points := [
                (e.limit, e.probability) for e in estimates[method].failure if e.side == side and e.probability
            ]:
                ax.plot(*zip(*points, strict=True), marker, color="black", fillstyle="none", label=method)
                # The first curve determined the range of the axis, and a point outside that range would not be visible.
                ax.set_ylim(bottom=min(ax.get_ylim()[0], *(chance / 3 for _, chance in points)))
        return figures.legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))


def _cells(estimate: Estimate, truth: Estimate | None) -> list[Cell]:
    own = estimate.moments
    true = truth and truth.moments
    cells: list[Cell] = [None] * 4
    if own is not None:
        # A relative error is meaningless if the mean is nearly 0.
        mean_error = (own.mean - true.mean) / abs(true.mean) if true and abs(true.mean) > 0.05 * true.std else None
        std_error = own.std / true.std - 1 if true and true.std else None
        cells = [significant(own.mean, digits_of(own)), _error(mean_error), significant(own.std), _error(std_error)]
    for index, entry in enumerate(estimate.failure):
        against = truth and truth.failure[index].probability
        cells += [
            resolved(entry.probability),
            significant(entry.probability / against, 3) if entry.probability and against else None,
        ]
    reasons = dict.fromkeys(entry.reason for entry in estimate.failure if entry.probability is None)
    verdicts = dict.fromkeys(entry.verdict for entry in estimate.failure if entry.probability is not None)
    return [*cells, " ".join([", ".join(verdicts), *reasons]).strip()]


def _reference_intervals(truth: Estimate) -> str:
    """State the sampling error of Monte Carlo simulation, because it is part of every ratio in the table."""
    return "".join(
        f" Its 95% confidence interval for P({truth.response.event(entry.criterion)}) is "
        f"{' to '.join(map(wording.probability, entry.details['interval']))}."
        for entry in truth.failure
        if entry.details.get("interval")
    )


def _error(fraction: float | None) -> Cell:
    return None if fraction is None else percent(round(fraction, 12))


class _Refused(AnalysisError, KeyError):
    __str__ = AnalysisError.__str__


def _first_sentence(message: str) -> str:
    """The first sentence of a message, for a table cell."""
    return message.splitlines()[0].split(". ")[0].rstrip(".:")
