"""The confirmation step: importance sampling of the real model."""

import numpy as np

from mdrm_nb import wording
from mdrm_nb.display import figures, latex
from mdrm_nb.display.blocks import Block, Document, Equation
from mdrm_nb.display.figures import Axes, Picture
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Table, chance
from mdrm_nb.tails import thresholds
from mdrm_nb.tails.confirm import Z_95, Confirmed


class Confirmation(Step):
    """Runs of the real model at random points that the surrogate chose, which correct its probability without bias.

    Attributes
    ----------
    probability : float
        The estimate.
    interval : tuple of float
        Its 95% interval.
    runs : int
        The sampled runs, besides those of the grid, the checks and refinement.
    collapsed : float or None
        With `failed_runs="failure"`, the share of the probability in which the model does not finish.

    Notes
    -----
    The interval covers the sampling error. A way to fail that no run came near, and that the surrogate therefore does
    not know, can still be missing from it.

    References
    ----------
    After Dubourg, Sudret and Deheeger (2013), with the surrogate as a control variate.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    >>> sampled = study.analyze(confirm=True)["Y"].failure.confirmations[0]
    >>> sampled.interval[0] < 0.00135 < sampled.interval[1]  # Φ(-15 / 5)
    True
    >>> table, working = sampled.table(), sampled.explain()
    """

    def __init__(self, found: Confirmed, event: str) -> None:
        self._found, self._event = found, event
        low, self.probability, high = found.interval(found.pooled)
        self.interval, self.runs, self.collapsed = (low, high), found.runs, found.collapsed

    def table(self) -> Table:
        """Each stage's runs, its surrogate's probability and its own estimate, and the estimate so far."""
        found, rows = self._found, list[list[Cell]]()
        for number, (runs, stage, pooled) in enumerate(found.history, start=1):
            own = [1 - one if found.reversed else one for one in (stage.forecast, max(stage.estimate, 0))]
            low, estimate, high = found.interval(pooled)
            wrong = int(np.sum(np.abs(stage.occurred - stage.chances) > 0.5))
            rows.append([number, runs, wrong, *map(chance, (*own, estimate, low, high))])
        columns = ["Stage", "Runs so far", "Against the surrogate", "Surrogate", "This stage", "Estimate", "From", "To"]
        note = (
            "The surrogate is fitted again after each stage, and the estimate pools the stages that it bears out. "
            f"Sampling stops when the 95% interval is within a factor {thresholds.NARROW} of the estimate."
        )
        if self.collapsed is not None:
            note += (
                f" Runs that did not finish count as collapse, and are about {self.collapsed:.0%} of the probability."
            )
        return Table(f"Importance sampling of {self._event}", columns, rows, note=note)

    def explain(self) -> Document:
        """The last stage's estimate, and the interval."""
        pooled, stage = self._found.pooled, self._found.history[-1][1]
        largest = np.argsort(-np.abs(stage.corrections), kind="stable")[:2]
        terms = [
            rf"{latex.num(stage.ratios[j], 3)} \times ({latex.num(stage.occurred[j], 2)} - {stage.chances[j]:.2f})"
            for j in largest
        ]
        side = f"that {self._event} does not hold" if self._found.reversed else f"of {self._event}"
        estimate, ends = _chance(pooled.estimate), (pooled.estimate / pooled.factor, pooled.estimate * pooled.factor)
        return Document(
            f"The surrogate gives each point a chance π {side}, and summing those costs no run. The model is then run "
            "at N random points, mostly where the surrogate is in doubt. Each has a weight w, the inputs' density over "
            "the sampling density, and an outcome I of 1 or 0. Their weighted differences correct the sum:",
            Equation(
                "P",
                r"P_s + \frac{1}{N} \sum_{j=1}^{N} w_j (I_j - \pi_j)",
                rf"{_chance(stage.forecast)} + ({' + '.join(terms)} + \cdots) / {len(stage.ratios)}",
                _chance(stage.estimate),
            ),
            f"With {wording.counted(len(pooled.stages), 'stage')} pooled, the standard error is a share V of the "
            "estimate. It is the larger of what the runs show and what the surrogate expects, and allows for one "
            "disagreement that no run happened to meet. The 95% interval is then:",
            Equation(
                r"P_{95}",
                rf"P \exp(\pm {Z_95:.2f} V)",
                rf"{estimate} \times \exp(\pm {Z_95:.2f} \times {latex.num(pooled.error, 3)})",
                r" \ldots ".join(map(_chance, ends)),
            ),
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
        >>> ax = study.analyze(confirm=True)["Y"].failure.confirmations[0].plot()
        """
        found, ax = self._found, figures.axes(ax, "Sampled runs", f"Probability of {self._event}")
        for number, (runs, stage, _) in enumerate(found.history):
            counts = np.arange(1, len(stage.ratios) + 1)
            running = np.maximum(stage.forecast + np.cumsum(stage.corrections) / counts, 0)
            x, label = runs - counts[-1] + counts, None if number else "Each stage's running estimate"
            ax.plot(x, 1 - running if found.reversed else running, color=figures.GREY, linewidth=1, label=label)
        low, middle, high = np.transpose([found.interval(pooled) for _, _, pooled in found.history])
        ends, bars = [runs for runs, _, _ in found.history], [middle - low, high - middle]
        ax.errorbar(ends, middle, bars, fmt="o", color=figures.BLUE, capsize=3, label="Estimate and 95% interval")
        ax.set(xlim=(0, 1.05 * self.runs), ylim=(0, min(2.2 * self.probability, 1.05)))
        return figures.legend(ax, loc="lower left")

    def working(self) -> list[Block | str]:
        """Not public. What a report shows."""
        return [*self.explain(), self.table(), Picture(self.plot, f"The probability of {self._event} against runs")]


def _chance(value: float) -> str:
    return latex.scientific(wording.probability(value))
