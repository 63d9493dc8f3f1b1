"""The annual-probability step."""

import numbers
from collections.abc import Mapping

from mdrm_nb import wording
from mdrm_nb.display import figures, latex
from mdrm_nb.display.blocks import Block, Document, Equation, Outcome
from mdrm_nb.display.figures import Axes
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Table, chance
from mdrm_nb.errors import AnalysisError, InputError, located
from mdrm_nb.reliability.event_chain import EventChain, given_probability, read_events
from mdrm_nb.reliability.verdict import CHECKED, Probability, index_of
from mdrm_nb.runs.response import read_target
from mdrm_nb.steps.decision import ANSWERS, LEADS
from mdrm_nb.steps.probability import resolved
from mdrm_nb.steps.system import SystemFailure

_FAILURE = "Failure, given all of these"


class AnnualFailure(Step):
    """The probability of failure in a year, from `md.annual_failure`.

    Attributes
    ----------
    probability : float
        The product of the probabilities of the events and the conditional failure probability.
    beta : float or None
        The annual reliability index, or None if the probability is 0 or 1.
    verdict : str
        The verdict of the conditional probability. A plain number is "unchecked".
    target_beta : float or None
        The target reliability index for a reference period of one year.
    meets_target : bool or None
        None if there is no target or if it is undecided, which is always the case unless the verdict is "checked".
    allowed : float or None
        The largest conditional probability that meets the target.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> annual = md.annual_failure(0.02, {"A fire starts": 0.01, "Nobody puts it out": 0.05}, target_beta=4.7)
    >>> f"{annual.probability:.1e}, and {annual.allowed:.4f} is allowed"
    '1.0e-05, and 0.0026 is allowed'
    >>> table, working = annual.table(), annual.explain()
    """

    def __init__(self, chain: EventChain) -> None:
        self._chain = chain
        self._names = [*chain.events, _FAILURE]
        self.probability = chain.reached[-1]
        self.verdict = chain.conditional.verdict
        self.beta = float(index_of(self.probability)) if 0 < self.probability < 1 else None
        self.target_beta = chain.target_beta
        self.meets_target = chain.meets_target
        self.allowed = chain.allowed

    def table(self) -> Table:
        """The conditional probability of each event, and the annual probability that the events up to it all occur."""
        chain = self._chain
        rows: list[list[Cell]] = [
            [name, chance(link), chance(reached)]
            for name, link, reached in zip(chain.events, chain.links, chain.reached, strict=False)
        ]
        rows.append([_FAILURE, resolved(chain.links[-1]), resolved(self.probability)])
        notes = [] if self.beta is None else [f"The annual reliability index is {self.beta:.2f}."]
        notes.append(
            f"The conditional probability is {self.verdict}, and the probabilities of the events are taken as exact."
        )
        if self.verdict != CHECKED:
            notes += [chain.conditional.reason, chain.conditional.advice]
        if self.target_beta is not None:
            notes.append(f"Target of {wording.exact(self.target_beta)}: {ANSWERS[self.meets_target]}.")
        columns = ["Event", "Probability, given those above", "Annual probability, with those above"]
        return Table("Annual probability of failure", columns, rows, note=" ".join(filter(None, notes)))

    def explain(self) -> Document:
        """The annual probability, its reliability index, and the allowable conditional probability."""
        chain = self._chain
        hazard, conditional, annual = (_latex(one) for one in (chain.hazard, chain.links[-1], self.probability))
        factors = latex.series([latex.factor(one) for one in chain.events.values()], r"\times", most=9)
        parts: list[Block | str | None] = [
            "The probability of each event is conditional on the events before it. The annual probability that all "
            "the events occur is therefore:",
            Equation("p", r"\prod_k p_k", factors, hazard),
            "The failure probability is conditional on all these events (Van Coile et al., 2017, equation 3):",
            Equation("P_{f,1}", r"p \, P_{f,c}", rf"({hazard}) \times ({conditional})", annual),
        ]
        if self.beta is not None:
            parts.append(Equation(r"\beta", r"-\Phi^{-1}(P_{f,1})", rf"-\Phi^{{-1}}({annual})", f"{self.beta:.4f}"))
        if self.target_beta is not None and self.allowed is not None:
            with_numbers = rf"\min(\Phi(-{latex.num(self.target_beta)}) / ({hazard}), 1)"
            parts += [
                "The target allows a conditional probability of at most:",
                Equation(r"P_{\max}", r"\min(\Phi(-\beta_t) / p, 1)", with_numbers, _latex(self.allowed)),
            ]
        return Document(*parts, self._outcome())

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the event tree. The path to failure runs downwards, and each side branch ends without failure.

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
        >>> ax = md.annual_failure(0.02, {"A fire starts": 0.01, "Nobody puts it out": 0.05}).plot()
        """
        chain = self._chain
        count = len(self._names)
        own_figure = ax is None
        ax = figures.axes(ax)
        if own_figure:
            ax.figure.set_figheight(max(figures.SIZE[1], 0.6 * (count + 1)))  # type: ignore[union-attr]
        for row, (name, link, stopped) in enumerate(zip(self._names, chain.links, chain.stopped, strict=True)):
            ax.plot([0, 0.3], [row, row], color=figures.GREY, linewidth=1)
            ax.text(0.15, row - 0.05, f"no: {_text(1 - link)}", ha="center", va="bottom", size="small")
            ax.text(0.32, row, f"No failure: {_text(stopped)}", va="center", color=figures.GREY)
            ax.text(-0.04, row, figures.literal(name, 36), ha="right", va="center")
            ax.text(0.02, row + 0.4, f"yes: {_text(link)}", va="center", size="small", color=figures.RED)
        annual = _text(self.probability) if self.probability else "not resolved"
        ax.plot([0] * (count + 1), range(count + 1), "o-", color=figures.RED)
        ax.text(0.04, count, f"Failure in a year: {annual}, {self.verdict}", va="center", weight="bold")
        if self.target_beta is not None:
            target = f"Target of β = {wording.exact(self.target_beta)}: {ANSWERS[self.meets_target]}"
            ax.text(0.04, count + 0.4, target, va="center")
        ax.set(xlim=(-0.75, 0.75), ylim=(count + 0.7, -0.5))
        ax.set_axis_off()
        return ax

    def _shown(self) -> Block:
        return Document(self.table(), self._outcome())

    def _outcome(self) -> Outcome | None:
        if self.allowed is None:
            return None
        conditional = self._chain.conditional
        text = f"The conditional probability may be at most {_text(self.allowed)}."
        if conditional.span is None:
            text += f" The computed value is {_text(self._chain.links[-1])}, but it is {self.verdict}."
        else:
            least, most = map(_text, conditional.span)
            text += f" Allowing for the uncertainty of the calculation, it lies between {least} and {most}."
            if self.meets_target is None:
                text += (
                    " Strengthen the design, reduce the probability of an event, or narrow this range with more runs."
                )
        return Outcome(text, self.meets_target, LEADS[self.meets_target])


def annual_failure(
    conditional: float | Probability | SystemFailure, events: Mapping[str, float], target_beta: float | None = None
) -> AnnualFailure:
    """Convert a failure probability that is conditional on an accident, such as a fire, to an annual probability.

    Parameters
    ----------
    conditional
        A probability from a result, such as `result["Y"].failure[0]` or `result.systems[name]`, or a plain number. A
        plain number is `unchecked`, and only a `checked` probability can meet a target.
    events
        The events that must occur before the failure, by name and in order. The first probability is annual, and each
        later probability is conditional on all the events before it. For a safeguard, give the probability that it
        fails.
    target_beta
        The target reliability index for one year, such as 4.7 in EN 1990. The target of the study is not used, because
        that target applies to the conditional probability.

    Returns
    -------
    AnnualFailure
        A step, whose `plot()` draws the event tree.

    Raises
    ------
    InputError
        If a probability or the target is out of range.
    AnalysisError
        If the entry holds no probability.

    Notes
    -----
    The probabilities of the events are taken as exact, and the accident is assumed to occur at most once a year.

    References
    ----------
    Van Coile, Balomenos, Pandey and Caspeele (2017), Fire Technology 53(5), equation 3 and Figure 1.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    >>> events = {"A fire starts": 0.002, "The sprinklers fail": 0.05}
    >>> annual = md.annual_failure(study.analyze()["Y"].failure[0], events, target_beta=4.7)
    >>> f"{annual.probability:.2e}", annual.meets_target  # 0.002 × 0.05 × Φ(-3)
    ('1.35e-07', True)
    """
    with located("annual_failure"):
        return AnnualFailure(EventChain(read_events(events), _entry(conditional), read_target(target_beta)))


def _entry(conditional: object) -> Probability:
    if isinstance(conditional, numbers.Real):
        return given_probability(conditional)
    if isinstance(conditional, SystemFailure):
        conditional = conditional.entry()
    if not isinstance(conditional, Probability):
        kind = type(conditional).__name__
        raise InputError(f"conditional must be a number or one entry, like result['Y'].failure[0], not a {kind}.")
    if conditional.probability is None:
        raise AnalysisError(f"the entry has no probability. {conditional.reason} {conditional.advice}".strip())
    return conditional


def _text(probability: float) -> str:
    return wording.probability(probability)


def _latex(probability: float) -> str:
    return latex.probability(probability, 4)
