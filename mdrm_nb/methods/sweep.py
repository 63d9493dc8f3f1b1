"""The reliability index against one design value."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from scipy import optimize, special

from mdrm_nb.display import figures, latex, numbers
from mdrm_nb.display.blocks import Block, Document, Equation, Notice
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Table
from mdrm_nb.errors import AnalysisError, InputError, check_known, listed, located, quoted
from mdrm_nb.inputs.values import real
from mdrm_nb.mdrm.probability import Probability
from mdrm_nb.mdrm.verdict import CHECKED
from mdrm_nb.methods.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ON_TARGET = 0.02


@dataclass(frozen=True)
class _Case:
    value: float
    entry: Probability | None
    runs: int
    remark: str

    @property
    def beta(self) -> float | None:
        return None if self.entry is None else self.entry.beta

    def to_dict(self) -> dict[str, Any]:
        found = {key: getattr(self.entry, key, None) for key in ("probability", "beta", "verdict")}
        return {"value": self.value, **found, "runs": self.runs, "remark": self.remark or None}


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Step):
    """`design_value` is the first value that reaches `target`, or None if the range holds none."""

    key: str
    target: float | None
    runs: int
    _event: str
    _cases: tuple[_Case, ...]
    _solution: _Case | None
    warnings: tuple[str, ...]

    @property
    def values(self) -> list[float]:
        return [case.value for case in self._cases]

    @property
    def betas(self) -> list[float | None]:
        return [case.beta for case in self._cases]

    @property
    def design_value(self) -> float | None:
        return None if self._solution is None else self._solution.value

    def to_dict(self) -> dict[str, Any]:
        solution = self._solution and self._solution.to_dict()
        head = {"key": self.key, "target": self.target, "design_value": self.design_value, "runs": self.runs}
        return head | {
            "cases": [case.to_dict() for case in self._cases],
            "solution": solution,
            "warnings": list(self.warnings),
        }

    def table(self) -> Table:
        rows: list[list[Cell]] = [
            [
                case.value,
                *(["no result", None, None] if case.entry is None else case.entry._cells()),
                case.runs,
                case.remark,
            ]
            for case in self._cases
        ]
        columns = [self.key, "Probability", "Index β", "Verdict", "Runs", "Remark"]
        return Table(f"Reliability against {self.key}, for {self._event}", columns, rows)._without_empty_columns()

    def _shown(self) -> Block:
        return Document(self.table(), self._outcome(), *map(Notice, self.warnings))

    def _outcome(self) -> Notice | None:
        if self.target is None:
            return None
        if self._solution is None or self._solution.entry is None:
            return Notice(
                f"No value in this range was found to give β = {self.target:g}. Widen it, or try more values."
            )
        entry = self._solution.entry
        found = (
            f"β = {self.target:g} is reached at {self.key} = {numbers.number(self._solution.value, 4)}, where it "
            f"is {entry.verdict}."
        )
        return Notice(f"{found} {self._solution.remark}".strip(), warning=entry.verdict != CHECKED)

    def explain(self) -> Document:
        opening = f"The study is analysed afresh at each value of {self.key}."
        case = self._solution or next((case for case in self._cases if case.beta is not None), None)
        if case is None or case.entry is None:
            return Document(opening)
        if self._solution is not None:
            opening += " Between the two values that straddle the target, Brent's method finds the one that meets it."
        probability = latex.scientific(numbers.probability(case.entry.probability or 0, 4))
        return Document(
            f"{opening} At {numbers.number(case.value)}:",
            Equation(r"\beta", r"-\Phi^{-1}(P_f)", rf"-\Phi^{{-1}}({probability})", f"{case.beta:.3f}"),
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        ax = figures.axes(ax, self.key, "Reliability index β")
        known = [case for case in self._cases if case.beta is not None and case.entry is not None]
        ax.plot([case.value for case in known], [case.beta or 0 for case in known], color=figures.BLUE)
        for label, checked, fill in (("Checked", True, figures.BLUE), ("Not checked", False, "white")):
            if points := [(c.value, c.beta) for c in known if c.entry and (c.entry.verdict == CHECKED) == checked]:
                ax.plot(*zip(*points, strict=True), "o", color=figures.BLUE, markerfacecolor=fill, label=label)
        if self.target is not None:
            ax.axhline(self.target, color=figures.RED, linewidth=1, label=f"Target {self.target:g}")
        if self.design_value is not None:
            ax.axvline(
                self.design_value,
                color=figures.GREY,
                linestyle="--",
                linewidth=1,
                label=f"Reached at {self.design_value:.4g}",
            )
        return figures.legend(ax) if known else ax


def sweep(
    analyse: Callable[[float], Result],
    key: str,
    values: Iterable[float],
    target: float | None,
    response: str | None,
    side: str | None,
) -> Sweep:
    with located("sweep"):
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"values must be a list of numbers, not {quoted(values)}.")
        values = sorted({real(value, "each value") for value in values})
        target = None if target is None else real(target, "target")
        if not values:
            raise InputError("there are no values. Give a list of them.")
    cases: dict[float, _Case] = {}
    events: list[str] = []
    cautions: dict[str, list[float]] = {}

    def case_at(value: float) -> _Case:
        if value not in cases:
            try:
                result = analyse(value)
            except AnalysisError as error:
                cases[value] = _Case(value, None, 0, str(error).splitlines()[0])
            else:
                name, entry = _pick(result, response, side)
                for caution in (*result._notes, *result[name]._cautions()):
                    cautions.setdefault(caution, []).append(value)
                events.append(f"{name} {entry.side} its limit")
                cases[value] = _Case(value, entry, result.runs, "" if entry.verdict == CHECKED else entry.reason)
        return cases[value]

    asked = tuple(map(case_at, values))
    if not events:
        raise AnalysisError(f"no value of {key} gave a result. At {values[0]:g}: {asked[0].remark}")
    solution = None if target is None else _solve(case_at, asked, target)
    notes = [
        caution if len(at) == len(events) else f"At {key} = {listed(map(numbers.number, sorted(at)))}: {caution}"
        for caution, at in cautions.items()
    ]
    notes += [] if target is None else _several_crossings(key, asked, target)
    runs = sum(case.runs for case in cases.values())
    return Sweep(key, target, runs, events[0], asked, solution, tuple(notes))


def _several_crossings(key: str, cases: tuple[_Case, ...], target: float) -> list[str]:
    sides = [
        (case.value, case.entry.probability <= special.ndtr(-target))
        for case in cases
        if case.entry is not None and case.entry.probability is not None
    ]
    spans = [f"{low:.4g} to {high:.4g}" for (low, first), (high, second) in pairwise(sides) if first != second]
    warning = f"β crosses {target:g} more than once: as {key} goes from {' and from '.join(spans)}. Sweep each range."
    return [warning] * (len(spans) > 1)


def _pick(result: Result, response: str | None, side: str | None) -> tuple[str, Probability]:
    if response is not None:
        check_known(response, result.responses, "response")
    if side is not None:
        check_known(side, ("below", "above"), "side")
    found = [
        (name, e)
        for name, answer in result.responses.items()
        for e in answer.failure
        if response in (None, name) and side in (None, e.side)
    ]
    if len(found) != 1:
        if not found:
            mend = "Add fails_below or fails_above."
        elif len(kinds := {(name, entry.side) for name, entry in found}) == 1:
            mend = "Give responses.{}.fails_{} one value.".format(*kinds.pop())
        else:
            mend = "Pick one with response and side, or leave one in the study."
        raise InputError(f"sweep: it follows one limit, and {len(found)} match. {mend}")
    return found[0]


def _solve(case_at: Callable[[float], _Case], cases: tuple[_Case, ...], target: float) -> _Case | None:
    def excess(value: float) -> float:
        entry = case_at(value).entry
        if entry is None or entry.probability is None:
            raise AnalysisError("no result")
        return min(max(-float(special.ndtri(entry.probability)), -40), 40) - target

    for low, high in pairwise(case.value for case in cases):
        try:
            if excess(low) * excess(high) <= 0:
                found = case_at(optimize.brentq(excess, low, high, xtol=1e-4 * (high - low)))
                # A jump across the target is no solution.
                if abs(excess(found.value)) < _ON_TARGET:
                    return found
        except AnalysisError:
            continue
    return None
