"""The reliability index against one design value."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from scipy import optimize, special

from mdrm_nb.errors import AnalysisError, InputError, check_known, listed, located, quoted
from mdrm_nb.inputs.values import real
from mdrm_nb.methods.findings import Findings
from mdrm_nb.tails.verdict import CHECKED, UNRELIABLE, Probability
from mdrm_nb.wording import number

_ON_TARGET = 0.02


@dataclass(frozen=True)
class SweepCase:
    value: float
    entry: Probability | None
    runs: int
    remark: str

    @property
    def beta(self) -> float | None:
        return None if self.entry is None else self.entry.beta

    @property
    def is_checked(self) -> bool:
        return self.entry is not None and self.entry.verdict == CHECKED

    def to_dict(self) -> dict[str, Any]:
        found = {key: getattr(self.entry, key, None) for key in ("probability", "beta", "verdict")}
        return {"value": self.value, **found, "runs": self.runs, "remark": self.remark or None}


@dataclass(frozen=True, eq=False)
class SweptValues:
    """`solution` is the first case that reaches `target`, if the range holds one."""

    key: str
    target: float | None
    runs: int
    event: str
    cases: tuple[SweepCase, ...]
    solution: SweepCase | None
    warnings: tuple[str, ...]


def sweep(
    findings_at: Callable[[float], Findings],
    key: str,
    values: Iterable[float],
    target: float | None,
    response: str | None,
    side: str | None,
) -> SweptValues:
    with located("sweep"):
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"values must be a list of numbers, not {quoted(values)}.")
        values = sorted({real(value, "each value") for value in values})
        target = None if target is None else real(target, "target")
        if not values:
            raise InputError("there are no values. Give a list of them.")
    cases: dict[float, SweepCase] = {}
    events: list[str] = []
    cautions: dict[str, list[float]] = {}

    def case_at(value: float) -> SweepCase:
        if value not in cases:
            try:
                result = findings_at(value)
            except AnalysisError as error:
                cases[value] = SweepCase(value, None, 0, str(error).splitlines()[0])
            else:
                name, entry = _pick(result, response, side)
                own = result.cautions if name in result.systems else [*result.notes, *result.estimates[name].cautions]
                for caution in own:
                    cautions.setdefault(caution, []).append(value)
                events.append(f"{name} {entry.side} its limit" if entry.side else f"system {name}")
                cases[value] = SweepCase(value, entry, result.runs, "" if entry.verdict == CHECKED else entry.reason)
        return cases[value]

    asked = tuple(map(case_at, values))
    if not events:
        raise AnalysisError(f"no value of {key} gave a result. At {values[0]:g}: {asked[0].remark}")
    if target is None and len(targets := {case.entry.target_beta for case in asked if case.entry}) == 1:
        target = targets.pop()
    solution = None if target is None else _solve(case_at, asked, target)
    notes = [
        caution if len(at) == len(events) else f"At {key} = {listed(map(number, sorted(at)))}: {caution}"
        for caution, at in cautions.items()
    ]
    notes += [] if target is None else [*_several_crossings(key, asked, target), *_doubts(key, asked, solution)]
    runs = sum(case.runs for case in cases.values())
    return SweptValues(key, target, runs, events[0], asked, solution, tuple(notes))


def _doubts(key: str, cases: tuple[SweepCase, ...], solution: SweepCase | None) -> list[str]:
    """A value rests on its own probability and on the rows either side of it. That there is none rests on all."""
    if solution is not None:
        before = [case for case in cases if case.value <= solution.value][-1]
        cases = (before, solution, next(case for case in cases if case.value >= solution.value))
    doubted = {case.value: case for case in cases if not case.is_checked}
    if solution is not None and solution.is_checked:
        # Its neighbours then only led the way to it, and an `unchecked` one is merely far from failure.
        doubted = {value: case for value, case in doubted.items() if case.entry and case.entry.verdict == UNRELIABLE}
    if not doubted:
        return []
    advice = next((case.entry.advice for case in doubted.values() if case.entry), "")
    answer = (
        "That no value reaches the target" if solution is None else f"The answer {key} = {number(solution.value, 4)}"
    )
    at = listed((number(value, 4) for value in doubted), 6)
    warning = "It is checked itself." if solution and solution.is_checked else "Do not design with it."
    return [f"{answer} rests on probabilities that are not checked, at {at}. {warning} {advice}".strip()]


def _several_crossings(key: str, cases: tuple[SweepCase, ...], target: float) -> list[str]:
    sides = [
        (case.value, case.entry.probability <= special.ndtr(-target))
        for case in cases
        if case.entry is not None and case.entry.probability is not None
    ]
    spans = [f"{low:.4g} to {high:.4g}" for (low, first), (high, second) in pairwise(sides) if first != second]
    warning = f"β crosses {target:g} more than once: as {key} goes from {' and from '.join(spans)}. Sweep each range."
    return [warning] if len(spans) > 1 else []


def _pick(result: Findings, response: str | None, side: str | None) -> tuple[str, Probability]:
    if response is not None:
        check_known(response, [*result.estimates, *result.systems], "response")
    if response in result.systems:
        return str(response), result.systems[str(response)].entry
    if side is not None:
        check_known(side, ("below", "above"), "side")
    found = [
        (name, e)
        for name, estimate in result.estimates.items()
        for e in estimate.failure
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


def _solve(case_at: Callable[[float], SweepCase], cases: tuple[SweepCase, ...], target: float) -> SweepCase | None:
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
