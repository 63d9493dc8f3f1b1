"""The confirmation step: importance sampling of the real model, or of the formulas."""

from collections.abc import Sequence

import numpy as np

from mdrm_nb import tuning, wording
from mdrm_nb.display import figures, latex
from mdrm_nb.display.blocks import Block, Document, Equation
from mdrm_nb.display.figures import Axes, Picture
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Table, chance
from mdrm_nb.reliability.evidence import Evidence
from mdrm_nb.reliability.formula_sampling import FormulaEstimate, most_evaluations
from mdrm_nb.reliability.interval import Z_95, Interval
from mdrm_nb.reliability.model_sampling import Sampled, Stage


class Confirmation(Step):
    """Metamodel-based importance sampling: runs of the model correct the probability from the surrogate.

    A study of formulas needs no surrogate, so its formulas are sampled directly.

    Attributes
    ----------
    probability : float
        The estimate.
    interval : tuple of float
        The 95% confidence interval of the estimate.
    runs : int
        The number of sampled runs, excluding the grid, the check runs and refinement. For formulas, the number of
        evaluations.
    collapsed : float or None
        With `failed_runs="failure"`, the share of the probability in which the model does not finish.

    Notes
    -----
    The interval covers only the sampling error. It may omit a failure mode that no run came near, because the surrogate
    does not contain such a mode.

    References
    ----------
    After Dubourg, Sudret and Deheeger (2013), with the surrogate as a control variate.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    >>> sampled = study.analyze(confirm=True, black_box=True)["Y"].failure.confirmations[0]
    >>> sampled.interval[0] < 0.00135 < sampled.interval[1]  # Φ(-15 / 5)
    True
    >>> table, working = sampled.table(), sampled.explain()
    """

    def __init__(self, known: Evidence, found: Sampled | FormulaEstimate, event: str) -> None:
        self._found = found
        self._event = event
        self._cap = most_evaluations(known.state)
        if isinstance(found, Sampled):
            counts = np.cumsum([len(stage.ratios) for stage in found.stages]).tolist()
            self._history: Sequence[tuple[int, Interval]] = list(zip(counts, found.history, strict=True))
        else:
            self._history = found.history
        self.runs, self._last = self._history[-1]
        self.probability = known.probability or 0.0
        self.interval = self._last.ends
        self.collapsed = self._last.collapsed

    def table(self) -> Table:
        """The estimate and its interval after each stage."""
        found = self._found
        so_far = [[chance(one.probability), *map(chance, one.ends)] for _, one in self._history]
        if isinstance(found, Sampled):
            columns = ["Runs so far", "Misclassified runs", "Surrogate", "This stage"]
            own = [self._stage_cells(stage) for stage in found.stages]
            note = (
                "The surrogate is fitted again after each stage. The estimate combines the stages that agree with "
                f"the surrogate. Sampling stops when the 95% interval is within a factor of {tuning.NARROW} of the "
                "estimate."
            )
        else:
            columns = ["Evaluations so far"]
            own = [[] for _ in so_far]
            note = (
                f"Sampling stops when the 95% interval is within a factor of {tuning.NARROW_AT_A_TARGET} of the "
                f"estimate and any target is decided, or after the maximum of {self._cap:,} evaluations."
            )
        if self.collapsed is not None:
            note += (
                f" Runs that did not finish count as collapse, and account for about {self.collapsed:.0%} of the "
                "probability."
            )
        rows = [[stage + 1, runs, *own[stage], *so_far[stage]] for stage, (runs, _) in enumerate(self._history)]
        return Table(
            f"Importance sampling of {self._event}", ["Stage", *columns, "Estimate", "From", "To"], rows, note=note
        )

    def _stage_cells(self, stage: Stage) -> list[Cell]:
        own = [1 - one if self._last.reversed else one for one in (stage.predicted, max(stage.estimate, 0))]
        return [int(np.sum(np.abs(stage.occurred - stage.chances) > 0.5)), *map(chance, own)]

    def explain(self) -> Document:
        """The calculation of the estimate of the last stage, and of the confidence interval."""
        found = self._found
        last = self._last
        side = f"that {self._event} does not hold" if last.reversed else f"of {self._event}"
        ends = (last.rare / last.sampling_factor, last.rare * last.sampling_factor)
        interval = Equation(
            r"P_{95}",
            rf"P \exp(\pm {Z_95:.2f} V)",
            rf"{latex.probability(last.rare)} \times \exp(\pm {Z_95:.2f} \times {latex.num(last.error, 3)})",
            r" \ldots ".join(map(latex.probability, ends)),
        )
        if isinstance(found, Sampled):
            return Document(*_model_working(found, side), interval)
        convolved = (
            "The formula is exactly the sum or the product of its cut functions, so its distribution can be computed "
            f"without sampling error. The resulting probability, {wording.probability(self.probability)}, lies in "
            "this interval and is the value that is reported."
        )
        return Document(
            f"The formulas are fast to evaluate, so the probability {side} is found from them directly, by importance "
            f"sampling. A search finds the region of this event, and N = {found.points:,} points are drawn around "
            "that region. The weight w of a point is the density of the inputs divided by the sampling density. The "
            "indicator I is 1 if the event occurs and 0 otherwise:",
            Equation("P", r"\frac{1}{N} \sum_{j=1}^{N} w_j I_j", latex.probability(last.rare)),
            "With V as the standard error divided by the estimate, the 95% confidence interval is:",
            interval,
            convolved if found.convolved else None,
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the estimate against the sampled runs, with its interval at the end of each stage.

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
        >>> ax = study.analyze(confirm=True, black_box=True)["Y"].failure.confirmations[0].plot()
        """
        found = self._found
        ax = figures.axes(
            ax, "Sampled runs" if isinstance(found, Sampled) else "Evaluations", f"Probability of {self._event}"
        )
        ends = [runs for runs, _ in self._history]
        for number, stage in enumerate(found.stages if isinstance(found, Sampled) else ()):
            counts = np.arange(1, len(stage.ratios) + 1)
            running = np.maximum(stage.predicted + np.cumsum(stage.corrections) / counts, 0)
            running = 1 - running if self._last.reversed else running
            label = None if number else "Each stage's running estimate"
            ax.plot(ends[number] - counts[-1] + counts, running, color=figures.GREY, linewidth=1, label=label)
        low, high, middle = np.transpose([(*one.ends, one.probability) for _, one in self._history])
        bars = [middle - low, high - middle]
        ax.errorbar(ends, middle, bars, fmt="o", color=figures.BLUE, capsize=3, label="Estimate and 95% interval")
        ax.set(xlim=(0, 1.05 * self.runs), ylim=(0, min(2.2 * self.probability, 1.05)))
        return figures.legend(ax, loc="lower left")

    def working(self) -> list[Block | str]:
        """The calculation, the table and any figure, as a report shows them."""
        picture = Picture(self.plot, f"The probability of {self._event} against the number of runs")
        return [*self.explain(), self.table(), *([picture] if isinstance(self._found, Sampled) else [])]


def confirmation_of(known: Evidence, event: str) -> Confirmation | None:
    found = known.formula or known.sampled
    return Confirmation(known, found, event) if found and found.interval else None


def _model_working(found: Sampled, side: str) -> list[Block | str]:
    stage = found.stages[-1]
    largest = np.argsort(-np.abs(stage.corrections), kind="stable")[:2]
    terms = [
        rf"{latex.num(stage.ratios[j], 3)} \times ({latex.num(stage.occurred[j], 2)} - {stage.chances[j]:.2f})"
        for j in largest
    ]
    return [
        f"At each point, the surrogate gives a probability π {side}. The mean of π is the first term below, and needs "
        "no runs. The model is then run at N random points, mostly where the surrogate is uncertain. The weight w of "
        "a point is the density of the inputs divided by the sampling density. The indicator I is 1 if the event "
        "occurs and 0 otherwise. The weighted differences between I and π correct the first term:",
        Equation(
            "P",
            r"P_s + \frac{1}{N} \sum_{j=1}^{N} w_j (I_j - \pi_j)",
            rf"{latex.probability(stage.predicted)} + ({' + '.join(terms)} + \cdots) / {len(stage.ratios)}",
            latex.probability(stage.estimate),
        ),
        f"The estimate is based on {wording.counted(len(found.pooled), 'stage')}, and V is its relative standard "
        "error. V is the larger of the values from the runs and from the surrogate, and it allows for one "
        "misclassified point that was not sampled. The 95% confidence interval is then:",
    ]
