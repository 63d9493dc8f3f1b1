"""The system step."""

from functools import cached_property
from typing import Any

from mdrm_nb import wording
from mdrm_nb.display import figures, latex
from mdrm_nb.display.blocks import Block, Document, Equation
from mdrm_nb.display.figures import Axes
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Table, percent
from mdrm_nb.reliability.systems import SystemEstimate, least_values
from mdrm_nb.reliability.verdict import Probability
from mdrm_nb.runs.system import System
from mdrm_nb.steps.confirmation import confirmation_of
from mdrm_nb.steps.curve_reliability import CurveReliability
from mdrm_nb.steps.decision import decision_working, index_working
from mdrm_nb.steps.design_point import DesignPoint, design_point_of
from mdrm_nb.steps.probability import probability_cells, refinement_table, resolved, scenario_tables
from mdrm_nb.steps.validation import validation_working


class SystemFailure(Step):
    """The failure probability of a system, from `result.systems[name]`.

    Attributes
    ----------
    probability, beta : float or None
        None where the method gives only bounds.
    verdict, reason, advice : str
        As for a response's limit.
    bounds : tuple of float
        The lower and upper bounds that follow from the probabilities of the parts. The probability always lies between
        them.
    shares : dict
        For each part, the fraction of the failures of the system in which that part fails. In a series system the sum
        can exceed 1, because parts can fail together.
    confirmation : Confirmation or None
        The importance sampling of the formulas or of the model, if there was any.
    target_beta : float or None
        The target reliability index of the study.
    meets_target : bool or None
        As for a response's limit.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> responses = {name: {"formula": name.lower(), "fails_above": 2} for name in ("A", "B")}
    >>> inputs = {"a": md.Normal(0, 1), "b": md.Normal(0, 1)}
    >>> study = md.Study(inputs, responses=responses, systems={"chain": {"any": ["A", "B"]}})
    >>> chain = study.analyze().systems["chain"]
    >>> round(chain.probability, 3), chain.verdict  # 1 - Φ(2)²
    (0.045, 'checked')
    >>> table, working, data = chain.table(), chain.explain(), chain.to_dict()
    """

    def __init__(self, estimate: SystemEstimate) -> None:
        self._estimate = estimate
        self._system = estimate.system
        entry = estimate.entry
        self.probability = entry.probability
        self.beta = entry.beta
        self.verdict = entry.verdict
        self.reason = entry.reason
        self.advice = entry.advice
        self.target_beta = entry.target_beta
        self.meets_target = entry.meets_target
        self.bounds = tuple(entry.details["bounds"])
        self.shares = dict(estimate.shares)
        self.confirmation = confirmation_of(estimate.evidence, self._system.event()) if estimate.evidence else None

    @cached_property
    def reliability(self) -> CurveReliability | None:
        """If a part is a curve, the probability at each value of its axis and up to it."""
        profile = self._estimate.profile
        return CurveReliability(profile, f"system {self._system.name}") if profile else None

    @property
    def design_point(self) -> DesignPoint | None:
        """The design point of the system from the M-DRM surrogates, or None for another method."""
        entry = self._estimate.entry
        return None if entry.locate is None else design_point_of(entry, self._system.event())

    def entry(self) -> Probability:
        """The probability of the system as a `Probability`, like that of a limit of a response."""
        return self._estimate.entry

    def to_dict(self) -> dict[str, Any]:
        """This system's part of the JSON."""
        kind = "any" if self._system.series else "all"
        data = {**self._estimate.entry.to_dict(), kind: list(self._estimate.parts), "shares": self.shares or None}
        if (along := self.reliability) and self._system.along:
            points = [point.to_dict() for point in along.points]
            data |= {"along": self._system.along.to_dict(), "points": points, "cumulative": along.cumulative}
            data["first_not_met"] = along.crossings()
        return data

    def table(self) -> Table:
        """Each part's probability and share, then the system's probability and its bounds."""
        system = self._system
        rows = list[list[Cell]]()
        for part in system.parts:
            event = part.event() if isinstance(part, System) else part.event(part.limits[0])
            share = self.shares.get(part.name)
            rows.append(
                [event, *probability_cells(self._estimate.parts[part.name]), percent(share and round(share, 4))]
            )
        rows.append([system.event(), *probability_cells(self._estimate.entry), None])
        rows += [
            [name, resolved(one), None, None, None]
            for name, one in zip(("Lower bound", "Upper bound"), self.bounds, strict=True)
        ]
        note = (
            "The share is the percentage of the failures of the system in which the part fails." if self.shares else ""
        )
        title = f"System {system.name}, which fails when {'any part fails' if system.series else 'all its parts fail'}"
        columns = ["Failure", "Probability", "Index β", "Verdict", "Share (%)"]
        return Table(title, columns, rows, note=note).without_empty_columns()

    def explain(self) -> Document:
        """The bounds, and how the probability between them was found."""
        known = [one.probability for one in self._estimate.parts.values()]
        highs = [latex.factor(1 if p is None else p, 3) for p in known]
        lows = [latex.factor(p, 3) for p in least_values(self._system.series, list(self._estimate.parts.values()))]
        least, most = (latex.probability(one) for one in self.bounds)
        if self._system.series:
            idea = (
                "The failure probability of a series system is at least the largest probability of its parts, and at "
                "most the sum of these probabilities:"
            )
            lower = r"\max_k P_k", rf"\max({latex.series(lows, ',')})"
            upper = r"\min(\sum_k P_k, 1)", rf"\min({latex.series(highs)}, 1)"
        else:
            idea = (
                "The failure probability of a parallel system is at most the smallest probability of its m parts. The "
                "lower bound is 0, unless the probabilities are so large that the failures must overlap:"
            )
            lower = r"\max(\sum_k P_k - (m - 1), 0)", rf"\max({latex.series(lows)} - {len(lows) - 1}, 0)"
            upper = r"\min_k P_k", rf"\min({latex.series(highs, ',')})"
        if self._system.along and not self._system.series:
            idea = (
                "The parts must fail at the same value of the axis, so the lower bound is 0 whatever their "
                "probabilities:"
            )
            lower = "0", "0"
        parts: list[Block | str] = [idea, Equation(r"P_{\min}", *lower, least), Equation(r"P_{\max}", *upper, most)]
        if self.probability is not None:
            joined = r"\bigcup_k" if self._system.series else r"\bigcap_k"
            parts += [
                "The parts share inputs, so they do not fail independently. Let F be the failure of a part. All the "
                "parts are evaluated at the same sampled points, which gives the probability between the bounds:",
                Equation("P_f", rf"P({joined} F_k)", latex.probability(self.probability)),
            ]
        return Document(*parts)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the parts' probabilities and the system's, with its bounds, on a log axis.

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
        >>> responses = {name: {"formula": name.lower(), "fails_above": 2} for name in ("A", "B")}
        >>> inputs = {"a": md.Normal(0, 1), "b": md.Normal(0, 1)}
        >>> study = md.Study(inputs, responses=responses, systems={"pair": {"all": ["A", "B"]}})
        >>> ax = study.analyze().systems["pair"].plot()
        """
        chances = {name: one.probability for name, one in self._estimate.parts.items()}
        ax = figures.axes(ax, "Probability of failure")
        places = range(len(chances), -1, -1)
        ax.barh(places[:-1], [one or 0 for one in chances.values()], 0.6, color=figures.BLUE, label="Parts")
        ax.barh(0, self.probability or 0, 0.6, color=figures.ORANGE, label="System")
        least = min(filter(None, [*chances.values(), self.probability]), default=1e-9) / 10
        ax.plot([max(one, least) for one in self.bounds], [0, 0], "|-", color="black", label="Bounds")
        ax.set_yticks(places, [figures.literal(name, figures.NAME_WIDTH) for name in (*chances, self._system.name)])
        ax.set(xscale="log", xlim=(least, None))
        ax.minorticks_off()
        ax.grid(False, axis="y")
        return figures.legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))

    def working(self) -> list[Block | str]:
        """The calculation and the tables, as a report shows them."""
        known = self._estimate.evidence
        event = self._system.event()
        rounds = [refinement_table(self._system.name, {event: known.rounds})] if known and known.rounds else []
        tested = validation_working(known, event) if known else []
        sampled = self.confirmation.working() if self.confirmation else []
        if self.confirmation and self.probability and self.confirmation.probability != self.probability:
            sampled.append(
                f"This estimate lies outside the bounds from the parts, so the nearer bound is taken: "
                f"{wording.probability(self.probability)}."
            )
        entry = self._estimate.entry
        decided = [*index_working(entry), *decision_working(entry, event), self.table()]
        parts = [*filter(None, [self._system.description]), *self.explain(), *rounds, *tested, *sampled, *decided]
        along = self.reliability.working() if self.reliability else []
        return [*parts, *along, *scenario_tables(event, self._estimate.entry)]
