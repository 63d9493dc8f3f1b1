"""The failure-probability step."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from mdrm_nb import wording
from mdrm_nb.display import figures, latex
from mdrm_nb.display.blocks import Block, Document, Equation, Heading
from mdrm_nb.display.figures import Axes
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Table
from mdrm_nb.errors import AnalysisError
from mdrm_nb.reliability.assessment import Assessment
from mdrm_nb.reliability.evidence import FORMULA, SAMPLING, SURROGATE, Evidence
from mdrm_nb.reliability.verdict import CHECKED, SURVIVED, Probability, warnings_for
from mdrm_nb.steps.check_runs import CheckRuns
from mdrm_nb.steps.confirmation import confirmation_of
from mdrm_nb.steps.curves import Distributed, plot_curves
from mdrm_nb.steps.decision import decision_working, index_working
from mdrm_nb.steps.design_point import DesignPoint, design_point_of
from mdrm_nb.steps.maxent import MaxEnt
from mdrm_nb.steps.probability import probability_cells, refinement_table, resolved, scenario_tables
from mdrm_nb.steps.surrogate import Surrogate
from mdrm_nb.steps.validation import validation_working

_BASES = {
    FORMULA: "sampling the formulas",
    SURROGATE: "the surrogate of all the runs",
    SAMPLING: "importance sampling of the model",
}


class Failure(Step, Sequence[Probability]):
    """M-DRM's failure probabilities, from `out.failure()`: a sequence with one `Probability` for each limit.

    Attributes
    ----------
    checks : CheckRuns or None
        The check runs, if any were made.
    confirmations : list
        For each limit its `Confirmation`, or None if neither the model nor a formula was sampled there.
    surrogate : Surrogate or None
        The distribution that the cuts alone give. None if the response is constant on the grid.
    distribution
        The distribution of the formula, or of the surrogate that is fitted to all the runs.
    maxent : MaxEnt or None
        The maximum entropy distribution of the published M-DRM, for comparison, if one could be fitted.
    warnings : list of str
        The reasons for every verdict other than `checked`, and any warning about runs that gave no result.

    Notes
    -----
    The verdict `checked` means that the model agreed with the surrogate at the points that were run. It does not
    exclude a failure mode that no run reached, and it does not show that the model or the tails of the input
    distributions are correct.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    >>> failure = study.input_grid().evaluate().failure(refine=True, black_box=True)
    >>> round(failure[0].beta, 1), failure[0].verdict  # 15 / 5
    (3.0, 'checked')
    >>> table, rounds, working = failure.table(), failure.refinement_table(), failure.explain()
    """

    def __init__(self, found: Assessment, notes: Sequence[str] = ()) -> None:
        self._found = found
        self._response = found.response
        self._events = [self._response.event(limit) for limit in self._response.limits]
        label = "Formula, sampled" if found.is_formula else "Surrogate of all runs"
        self.distribution = Distributed(found.distribution, self._response, label)
        likeliest = max(found.entries, key=lambda entry: entry.probability or 0, default=None)
        side = likeliest.side if likeliest else ""
        self.checks = CheckRuns(found.checks, self.distribution, self._response, side) if found.checks else None
        self.surrogate: Any = None if found.model.cuts.constant else Surrogate(found.model, found.form)
        self.maxent = MaxEnt(found.maxent) if found.maxent else None
        self.confirmations = list(map(confirmation_of, found.evidence, self._events))
        self._notes = list(notes)
        self.warnings = [*warnings_for(self._response, found.entries), *notes]

    def __getitem__(self, index: Any) -> Probability:  # type: ignore[override]
        return self._found.entries[index]

    def __len__(self) -> int:
        return len(self._found.entries)

    @cached_property
    def design_points(self) -> list[DesignPoint]:
        """One `DesignPoint` for each limit, from the formula or the surrogate."""
        return [design_point_of(entry, event) for entry, event in zip(self, self._events, strict=True)]

    def table(self) -> Table:
        """The probability, reliability index and verdict at each limit, beside the values from the cuts and MaxEnt."""
        columns = ["Failure", "Probability", "Index β", "Verdict"]
        rows = [[event, *probability_cells(entry)] for event, entry in zip(self._events, self, strict=True)]
        if self.surrogate is not None:
            columns.append(f"M-DRM, {self._found.form} form")
            rows = [[*row, resolved(entry.details["surrogate"])] for row, entry in zip(rows, self, strict=True)]
        if self.maxent is not None:
            columns.append(self.maxent.label)
            rows = [[*row, resolved(entry.details["maxent"])] for row, entry in zip(rows, self, strict=True)]
        not_checked = [entry for entry in self if entry.verdict != CHECKED]
        reasons = dict.fromkeys([*(entry.reason for entry in not_checked), *(entry.advice for entry in not_checked)])
        bases = [_BASES[known.basis] if known.options.checks else "the grid alone" for known in self._found.evidence]
        first = f"The verdict applies to the first probability, which comes from {' or '.join(dict.fromkeys(bases))}"
        if evaluations := sum(known.formula.evaluations for known in self._found.evidence if known.formula):
            first += f", in {evaluations:,} evaluations"
        own = "The other probabilities are computed from the M-DRM grid alone"
        own += ", and do not use the evidence." if any("prior" in entry.details for entry in self) else "."
        note = " ".join([f"{first}. {own}", *reasons, *self._notes])
        return Table(f"Failure probability of {self._response.name}", columns, rows, note=note)

    def refinement_table(self) -> Table:
        """Each round of refinement: the number of runs so far, the probability, and the residual of the new runs."""
        rounds = {event: known.rounds for event, known in zip(self._events, self._found.evidence, strict=True)}
        return refinement_table(self._response.name, rounds)

    def working(self) -> list[Block | str]:
        """The calculation and the tables, as a report shows them."""
        evidence = self._found.evidence
        rounds = [self.refinement_table()] if any(known.rounds for known in evidence) else []
        pairs = zip(self.confirmations, evidence, strict=True)
        sampled = [block for one, known in pairs if one and known.sampled for block in one.working()]
        scenarios = [table for pair in zip(self._events, self, strict=True) for table in scenario_tables(*pair)]
        targeted = [index for index, entry in enumerate(self) if entry.target_beta is not None]
        decided = [block for index in targeted for block in decision_working(self[index], self._events[index])]
        worked = [block for index in targeted for block in self._derivation(index)] or self.explain()
        return [*worked, *rounds, *sampled, *decided, self.table(), *scenarios]

    def _derivation(self, index: int) -> list[Block | str]:
        if self[index].beta is None:
            return []
        return probability_working(self._found.evidence[index], self[index], self._events[index])

    def design_working(self) -> list[Block | str]:
        """The section of a report on the design values, at the most likely limit on each side."""
        likeliest = {entry.side: entry for entry in sorted(self, key=lambda one: one.probability or 0)}
        points = [
            design_point_of(entry, self._response.event(entry.criterion))
            for entry in likeliest.values()
            if entry.locate
        ]
        parts = [block for point in points for block in point.working()]
        return [Heading("Design values", 3), *parts] if parts else []

    def explain(self) -> Document:
        """The calculation for the first limit that has a reliability index."""
        resolvable = [index for index, entry in enumerate(self) if entry.beta is not None]
        if len(self) and self[0].reason == SURVIVED:
            return Document(
                f"The evidence states that {self._response.name} did not fail, so its updated failure probability is 0."
            )
        if not resolvable:
            return Document(
                "No limit lies within the range in which a probability can be computed, so no calculation is shown."
            )
        return Document(*self._derivation(resolvable[0]))

    def plot(self, ax: Axes | None = None, kind: str | None = None) -> Axes:
        """Plot the distributions from the surrogate and from M-DRM. Results of sampling the model appear as points.

        Parameters
        ----------
        ax
            Matplotlib axes to draw on, or None for a new figure.
        kind
            "density", "cdf" or "exceedance". None selects the tail of the first limit, on a log axis.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
        >>> ax = study.analyze()["Y"].failure.plot()
        """
        kind = kind or ("exceedance" if not self or self[0].side == "above" else "cdf")
        if self.surrogate is None:
            raise AnalysisError(
                f"the grid gives {self._response.name} no distribution to plot. Use the method monte-carlo."
            )
        drawn = (self.checks and self.distribution, self.surrogate, self.maxent)
        curves = {curve.label: curve for curve in drawn if curve}
        ax = plot_curves(curves, self._response, kind, ax)
        side = {"cdf": "below", "exceedance": "above"}.get(kind)
        confirmed = [(one.limit, one.probability) for one in self if one.basis == SAMPLING and one.side == side]
        if confirmed:
            ax.plot(*zip(*confirmed, strict=True), "o", color="black", markersize=4.5, label="Confirmed")
            figures.legend(ax, loc="lower left" if side == "above" else "lower right")
        return ax


def probability_working(known: Evidence, entry: Probability, event: str, in_full: bool = False) -> list[Block | str]:
    """The calculation of the reliability index. `in_full` adds the rounds of refinement and the stages of sampling."""
    probability = latex.probability(entry.probability or 0, 4)
    confirmation = confirmation_of(known, event)
    later: list[Block | str] = []
    if in_full and known.rounds:
        later.append(refinement_table(known.state.name, {event: known.rounds}))
    if in_full and confirmation and known.sampled:
        later += confirmation.working()
    return [
        *(confirmation.explain() if known.formula and confirmation else _by_surrogate(known, event, probability)),
        *later,
        *filter(None, [_further_weights(known)]),
        *index_working(entry),
    ]


def _by_surrogate(known: Evidence, event: str, probability: str) -> list[Block | str]:
    if not known.surrogate.runs:
        return [
            f"For {event}, the probability is computed by combining the interpolated cut functions.",
            Equation("P_f", probability),
        ]
    fitted = (
        "The surrogate is the sum of the coupled cut functions and a kriging interpolation of their residuals. It is "
        f"fitted to the grid and to the {wording.counted(len(known.surrogate.runs), 'further run')}."
    )
    if known.state.points:
        fitted += (
            " Kriging is applied at a few points of the curve, and the other points are linear combinations of these."
        )
    if known.sampled:
        return [
            f"{fitted} For {event}, the probability was found by importance sampling of the model, guided by the "
            "surrogate."
        ]
    return [
        f"{fitted} For {event}, the surrogate is evaluated at N points around the failure region. The weight w of a "
        "point is the density of the inputs divided by the sampling density. The indicator I is 1 for failure and 0 "
        "otherwise:",
        Equation("P_f", r"\frac{1}{N} \sum_{j=1}^{N} w_j I_j", probability),
        *validation_working(known, event),
    ]


def _further_weights(known: Evidence) -> str:
    state = known.state
    sentences = {
        "Each scenario of the discrete inputs is sampled separately, and the weights include the scenario's "
        "probability.": (state.structure.inputs.discrete),
        "Each point represents a first failure at one value of the axis.": state.renewed,
        "The weights are multiplied by the likelihood of the evidence, and divided by its mean.": state.observations,
    }
    return " ".join(sentence for sentence, applies in sentences.items() if applies)
