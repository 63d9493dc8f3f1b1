"""Monte Carlo simulation: crude, Latin hypercube or Sobol."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from mdrm_nb.display import latex, numbers
from mdrm_nb.display.blocks import Block, Document, Equation
from mdrm_nb.display.figures import Picture
from mdrm_nb.display.table import Cell, Table, chance, figures, headed
from mdrm_nb.errors import AnalysisError, InputError
from mdrm_nb.inputs import values
from mdrm_nb.mdrm.moments import MomentValues
from mdrm_nb.mdrm.probability import Probability
from mdrm_nb.mdrm.verdict import CHECKED, MOST_FACTOR, UNCHECKED, UNRELIABLE, Verdict
from mdrm_nb.methods.empirical import Empirical
from mdrm_nb.methods.heavy_tails import sample_warnings
from mdrm_nb.methods.problem import Problem
from mdrm_nb.methods.result import Answer, Result
from mdrm_nb.methods.sampling import MOST_KEPT, Tally, sample_chunks
from mdrm_nb.runs.progress import track
from mdrm_nb.runs.response import Limit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TAIL = 0.025
_LABELS = {"crude": "Monte Carlo", "latin-hypercube": "Latin hypercube sampling", "sobol": "Sobol sampling"}


def trials_needed(probability: float, cov: float = 0.1) -> int:
    """The crude Monte Carlo trials that estimate `probability` with a coefficient of variation `cov`."""
    p, cov = values.real(probability, "probability"), values.positive(cov, "cov")
    if not 1e-200 < p < 1 or cov < 1e-50:
        raise InputError(f"probability must lie between 0 and 1, and cov be of a usual size; not {p:g} and {cov:g}.")
    return math.ceil(round((1 - p) / (p * cov**2), 6))


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedAnswer(Answer):
    """Statistics are over the trials that gave a number. Intervals are at 95%."""

    moments: MomentValues
    distribution: Empirical
    samples: int
    failed: int
    _first_failure: str
    _sampling: str

    @property
    def mean_interval(self) -> tuple[float, float]:
        good = self.samples - self.failed
        half = float(special.stdtrit(good - 1, 1 - _TAIL)) * self.moments.std / math.sqrt(good)
        return self.moments.mean - half, self.moments.mean + half

    @property
    def std_interval(self) -> tuple[float, float]:
        half = -special.ndtri(_TAIL) * math.sqrt(
            max((self.moments.kurtosis or 1) - 1, 0) / (4 * (self.samples - self.failed))
        )
        return self.moments.std * math.exp(-half), self.moments.std * math.exp(half)

    def _extras(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("samples", "failed", "mean_interval", "std_interval")}

    def _cautions(self) -> list[str]:
        name = self._response.name
        failed = (
            f"The model gave no {name} in {self.failed:,} of {self.samples:,} trials, which its moments leave "
            f"out. {self._first_failure}"
        )
        wild = f"A few extreme trials rule the spread of {name}, which may not settle with more. Rely on its quantiles."
        is_wild = (self.moments.kurtosis or 0) > max(0.02 * self.samples, 50)
        constant = f"{name} is the same in every trial. Check that it depends on the inputs."
        return [failed] * bool(self.failed) + [wild] * is_wild + [constant] * (self.moments.std == 0)

    def table(self) -> Table:
        moments, unit = self.moments, self._response.unit
        rows: list[list[Cell]] = [
            [
                headed("Mean", unit),
                *(figures(value, moments._digits) for value in (moments.mean, *self.mean_interval)),
                None,
            ],
            [headed("Standard deviation", unit), *map(figures, (moments.std, *self.std_interval)), None],
        ]
        for entry in self.failure:
            chances = map(chance, (entry.probability, *entry._details["interval"]))
            rows.append([f"P({self._response.event(entry._limit)})", *chances, entry._details["trials_needed"]])
        note = f"{self.samples:,} trials, of which {self.failed:,} gave no number. Intervals are at 95%."
        if self._sampling != "crude":
            note += " They are those of crude sampling, which is usually wider than need be."
        columns = ["Statistic", "Estimate", "From", "To", "Trials for a COV of 10%"]
        return Table(f"Simulation of {self._response.name}", columns, rows, note=note)._without_empty_columns()

    def explain(self) -> Document:
        good, std = self.samples - self.failed, self.moments.std
        parts: list[Block | str] = [
            "The error of a simulated mean falls only as the square root of the number of trials:",
            Equation(
                "s_e",
                r"s / \sqrt{N}",
                rf"{latex.factor(std)} / \sqrt{{{good}}}",
                latex.num(std / good**0.5, 3),
                unit=self._response.unit,
            ),
        ]
        for entry in self.failure[:1]:
            p, needed = latex.num(entry.probability or 0, 4), entry._details["trials_needed"]
            parts += [
                f"The probability of {self._response.event(entry._limit)} is the share of the trials that fail:",
                Equation("P_f", "N_f / N", f"{entry._details['hits']} / {good}", p),
            ]
            if needed:
                parts += [
                    "To estimate it with a coefficient of variation V of 10% takes this many trials:",
                    Equation(
                        "N", r"\frac{1 - P_f}{P_f V^2}", rf"\frac{{1 - {p}}}{{{p} \times 0.1^2}}", latex.num(needed, 3)
                    ),
                ]
        return Document(*parts)

    def _pictures(self) -> list[Block]:
        name = self._response.name
        if self.moments.std == 0:
            return []
        paper = Picture(partial(self.plot, kind="paper"), f"{name} on normal probability paper")
        return [Picture(self.plot, f"Histogram of {name}"), paper, *super()._pictures()[1:]]

    def plot(self, ax: Axes | None = None, kind: str = "histogram", family: str = "normal") -> Axes:
        """`kind` is "histogram", "cdf", "exceedance" or "paper", of a normal, lognormal, gumbel or weibull."""
        if kind in ("histogram", "density"):
            return self.distribution.histogram(ax)
        return self.distribution.paper(ax, family) if kind == "paper" else self._draw(ax, kind)


def monte_carlo(problem: Problem, generator: np.random.Generator | None = None, most_kept: int = MOST_KEPT) -> Result:
    settings, runner = problem.settings, problem.runner
    tallies: dict[str, Tally] = {}
    first_failure = ""
    chunks = sample_chunks(
        problem.inputs, settings.samples, settings.sampling, generator or np.random.default_rng(settings.seed)
    )
    with track(runner.progress, settings.samples, "Trials") as advance:
        for points in chunks:
            batch = runner.sample(points, advance)
            for response in problem.responses(batch.values):
                tallies.setdefault(response.name, Tally(response, most_kept)).add(batch[response.name])
            if not first_failure and (failed := batch.failed()):
                first_failure = (
                    f"The first was at {runner.model.describe_point(points[failed[0]])}: "
                    f"{batch.reason(failed[0]).rstrip('.')}."
                )
    if min((tally.count for tally in tallies.values()), default=0) < 2:
        raise AnalysisError(
            f"the model failed in all, or all but one, of {settings.samples:,} trials. {first_failure} Mend the model."
        )
    answers = [
        SimulatedAnswer(
            tally.response,
            tally.moments(),
            Empirical(tally.kept, tally.response),
            [
                _probability(limit, hits, ties, tally.count, settings.samples)
                for limit, hits, ties in zip(tally.response.limits, tally.hits, tally.ties, strict=True)
            ],
            settings.samples,
            settings.samples - tally.count,
            first_failure,
            settings.sampling,
        )
        for tally in tallies.values()
    ]
    label, notes = _LABELS[settings.sampling], sample_warnings(problem.inputs, settings.samples)
    return Result("monte-carlo", runner.count, label, answers, _credit=f"The seed is {settings.seed}.", _notes=notes)


def _probability(limit: Limit, hits: int, ties: int, good: int, total: int) -> Probability:
    """Clopper and Pearson's interval, widened so that each trial without a number could lie on either side."""
    p, most = hits / good, hits + total - good
    low = float(special.betaincinv(hits, total - hits + 1, _TAIL)) if hits else 0.0
    high = float(special.betaincinv(most + 1, total - most, 1 - _TAIL)) if most < total else 1.0
    needed = trials_needed(p) if 0 < p < 1 else None
    interval = f"The 95% interval is {numbers.probability(low)} to {numbers.probability(high)}."
    if ties > max(hits / 4, 1):
        reason = (
            f"{ties:,} of {good:,} trials equal the limit exactly and count as safe. Counted as failures, they would "
            f"make the probability {numbers.probability((hits + ties) / good)}."
        )
        verdict = Verdict(UNRELIABLE, reason, "Move the limit a little, to the side that you mean.")
    elif within_factor(p, low, high):
        verdict = Verdict(CHECKED, f"{hits:,} of {good:,} trials failed. {interval}")
    elif total - good > hits / 4:
        reason = f"{total - good:,} trials gave no number and might be failures. {interval}"
        verdict = Verdict(UNRELIABLE, reason, "Mend the model, or truncate the inputs.")
    elif hits == 0:
        verdict = Verdict(
            UNCHECKED, f"None of {good:,} trials reached this limit. {interval}", "Raise method.samples, or use mdrm."
        )
    else:
        verdict = Verdict(
            UNRELIABLE,
            f"Only {hits:,} of {good:,} trials failed. {interval}",
            f"Raise method.samples to {needed or 10 * total:,}.",
        )
    return Probability(limit, p, verdict, {"hits": hits, "interval": [low, high], "trials_needed": needed})


def within_factor(p: float, low: float, high: float) -> bool:
    return p > 0 and p / MOST_FACTOR <= low and high <= p * MOST_FACTOR
