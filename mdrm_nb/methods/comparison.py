"""Several methods on one study, side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from mdrm_nb.display import figures, latex
from mdrm_nb.display.blocks import Block, Document, Equation, Heading, Notice
from mdrm_nb.display.figures import Picture
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Table, percent
from mdrm_nb.display.table import figures as shown
from mdrm_nb.errors import AnalysisError, check_known
from mdrm_nb.mdrm.curve import plot_curves
from mdrm_nb.mdrm.probability import resolved
from mdrm_nb.mdrm.verdict import CHECKED
from mdrm_nb.methods.result import Answer, Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Step):
    """`comparison["form"]` is one method's result. A method with none has its reason in `refusals`."""

    _outcomes: Mapping[str, Result | str]
    reference: str
    _notes: Sequence[str] = ()

    @property
    def warnings(self) -> list[str]:
        """What the verdicts in the table do not say."""
        return [*self._notes, *self._cautions()]

    def _cautions(self, except_method: str = "") -> list[str]:
        return [
            f"By {method}: {caution}"
            for method, result in self.results.items()
            if method != except_method
            for caution in result._cautions()
            if caution not in self._notes
        ]

    @property
    def results(self) -> dict[str, Result]:
        return {name: outcome for name, outcome in self._outcomes.items() if isinstance(outcome, Result)}

    @property
    def refusals(self) -> dict[str, str]:
        return {name: outcome for name, outcome in self._outcomes.items() if isinstance(outcome, str)}

    def __getitem__(self, method: str) -> Result:
        check_known(method, self._outcomes, "method")
        if method in self.refusals:
            raise AnalysisError(self.refusals[method])
        return self.results[method]

    def _leading(self) -> Result:
        return self[next(iter(self.results or self._outcomes))]

    def _answers(self, response: str | None) -> dict[str, Answer]:
        name = next(iter(self._leading().responses)) if response is None else response
        return {method: result[name] for method, result in self.results.items()}

    def to_dict(self) -> dict[str, Any]:
        results = {name: result.to_dict() for name, result in self.results.items()}
        return {"reference": self.reference, "results": results, "refusals": self.refusals, "warnings": self.warnings}

    def table(self, response: str | None = None) -> Table:
        """For `response`, or the first."""
        answers = self._answers(response)
        about, truth = next(iter(answers.values()))._response, answers.get(self.reference)
        columns = ["Method", "Runs", "Mean", "Mean error (%)", "Std", "Std error (%)"]
        columns += [
            heading for limit in about.limits for heading in (f"P({about.event(limit)})", f"Ratio at {limit.value:g}")
        ]
        rows: list[list[Cell]] = [
            [method, self.results[method].runs, *_cells(answers[method], None if method == self.reference else truth)]
            if method in answers
            else [
                method,
                *[None] * (len(columns) - 1),
                f"No result: {self.refusals[method].splitlines()[0].split('. ')[0].rstrip('.:')}.",
            ]
            for method in self._outcomes
        ]
        note = f"Errors and ratios are against {self.reference}."
        if truth is None:
            note = f"The reference, {self.reference}, gave no result, so there are no errors to show."
        elif any(entry.verdict != CHECKED for entry in truth.failure):
            note += " Not all of its own probabilities are checked, so read the ratios with care."
        return Table(
            f"Methods compared on {about.heading}", [*columns, "Remark"], rows, note=note
        )._without_empty_columns()

    def _tables(self) -> list[Table]:
        return [self.table(name) for name in self._leading().responses]

    def _shown(self) -> Block:
        return Document(*self._tables(), *map(Notice, self.warnings))

    def explain(self) -> Document:
        answers = self._answers(None)
        moments = {method: answer.moments for method, answer in answers.items() if answer.moments is not None}
        truth = moments.pop(self.reference, None)
        opening = "Every method has the same study, and is charged with each distinct run that it needs."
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

    def _working(self) -> Document:
        parts: list[Block | str] = [Heading("Comparison of methods"), *self.explain()]
        for name, first in self._leading().responses.items():
            parts.append(self.table(name))
            if any(answer.distribution for answer in self._answers(name).values()):
                kinds = {"density": "Density", "exceedance": "Exceedance"}
                if any(limit.sign < 0 for limit in first._response.limits):
                    kinds["cdf"] = "Lower tail"
                parts += [
                    Picture(partial(self.plot, kind=k, response=name), f"{words} of {name} by each method")
                    for k, words in kinds.items()
                ]
        return Document(*parts)

    def plot(self, ax: Axes | None = None, kind: str = "density", response: str | None = None) -> Axes:
        """Each method's "density", "cdf" or "exceedance". FORM and SORM appear as points in the tails."""
        answers = self._answers(response)
        curves = {method: answer.distribution for method, answer in answers.items() if answer.distribution}
        if not curves:
            raise AnalysisError("none of these methods gives a distribution to plot. Add mdrm or monte-carlo.")
        ax = plot_curves(curves, next(iter(answers.values()))._response, kind, ax)
        side = {"cdf": "below", "exceedance": "above"}.get(kind)
        for marker, method in zip("o^sv", (method for method in answers if method not in curves), strict=False):
            if points := [
                (e.limit, e.probability) for e in answers[method].failure if e.side == side and e.probability
            ]:
                ax.plot(*zip(*points, strict=True), marker, color="black", fillstyle="none", label=method)
        return figures.legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))


def _cells(answer: Answer, truth: Answer | None) -> list[Cell]:
    own, true = answer.moments, truth and truth.moments
    cells: list[Cell] = [None] * 4
    if own is not None:
        # A relative error means nothing beside a mean that is nearly 0.
        mean_error = (own.mean - true.mean) / abs(true.mean) if true and abs(true.mean) > 0.05 * true.std else None
        std_error = own.std / true.std - 1 if true and true.std else None
        cells = [shown(own.mean, own._digits), _error(mean_error), shown(own.std), _error(std_error)]
    for index, entry in enumerate(answer.failure):
        against = truth and truth.failure[index].probability
        cells += [
            resolved(entry.probability),
            shown(entry.probability / against, 3) if entry.probability and against else None,
        ]
    reasons = dict.fromkeys(entry.reason for entry in answer.failure if entry.probability is None)
    verdicts = dict.fromkeys(entry.verdict for entry in answer.failure if entry.probability is not None)
    return [*cells, " ".join([", ".join(verdicts), *reasons]).strip()]


def _error(fraction: float | None) -> Cell:
    return None if fraction is None else percent(round(fraction, 12))
