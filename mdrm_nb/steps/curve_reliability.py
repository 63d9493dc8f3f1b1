"""The step with the reliability index along an axis."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mdrm_nb import tuning
from mdrm_nb.arrays import Array, frozen
from mdrm_nb.display import figures, latex
from mdrm_nb.display.blocks import Block, Document, Equation
from mdrm_nb.display.figures import Axes, Picture
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Shown, Table
from mdrm_nb.errors import listed
from mdrm_nb.reliability.profile import Profile
from mdrm_nb.reliability.verdict import CHECKED, Probability, index_of
from mdrm_nb.steps.along import axis_cells, shortened
from mdrm_nb.steps.probability import probability_cells, resolved


class CurveReliability(Step):
    """The failure probability of one limit along an axis: at each value, and up to each value.

    The answer for a curve has one such step for each limit, in `answer.reliability`. A system along an axis also has
    one.

    Attributes
    ----------
    points : list of Probability
        At each value of the axis, with its verdict.
    cumulative : ndarray
        The probability of a failure at or before each value. The last entry is the probability for the whole axis.
    first_not_met, first_not_met_at_a_point : float or None
        The first value at which the cumulative probability, or that of a single point, does not meet the target. They
        are best estimates. None if there is no target or no such value.
    surely_met_until : float or None
        The last value up to which the cumulative probability meets the target, allowing for its uncertainty.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> inputs = {"R": md.Normal(25, 4), "S": md.Normal(10, 3)}
    >>> study = md.Study(inputs, "R - S - t", axes={"t": [0, 5, 10]}, along="t", fails_below=0, target_beta=1.5)
    >>> along = study.analyze()["Y"].reliability[0]
    >>> [round(point.beta, 1) for point in along.points], along.first_not_met  # (15 - t) / 5
    ([3.0, 2.0, 1.0], 10.0)
    >>> table, working = along.table(), along.explain()
    """

    def __init__(self, profile: Profile, event: str) -> None:
        self._profile = profile
        self._axis = profile.axis
        self._event = event
        self.points: Sequence[Probability] = profile.points
        self.cumulative: Array = frozen(profile.cumulative)
        self._places = profile.first_not_met(True), profile.first_not_met(False), profile.surely_met_until
        values = [None if place is None else self._axis.values[place] for place in self._places]
        self.first_not_met, self.first_not_met_at_a_point, self.surely_met_until = values

    def crossings(self) -> dict[str, Any]:
        """The values of the axis at which the target ceases to be met, as plain data for the JSON."""
        at_a_point = self.first_not_met_at_a_point
        return {"cumulative": self.first_not_met, "point": at_a_point, "surely_met_until": self.surely_met_until}

    def table(self) -> Table:
        """At each value of the axis: the probability there with its verdict, and the cumulative probability."""
        prior = self._profile.prior_cumulative
        rows: list[list[Cell]] = []
        for place, (value, point) in enumerate(zip(axis_cells(self._axis), self.points, strict=True)):
            so_far = float(self.cumulative[place])
            before = [] if prior is None else [_index_cell(float(prior[place]))]
            chance = resolved(so_far if np.isfinite(so_far) else None)
            rows.append([value, *probability_cells(point), chance, _index_cell(so_far), *before])
        columns = [self._axis.heading, "P at this value", "β at this value", "Verdict", "Cumulative P", "Cumulative β"]
        note = "The cumulative probability is the probability of a failure at or before that value of the axis."
        if prior is not None:
            columns.append("Cumulative β before the evidence")
        return Table(f"Reliability along the axis for {self._event}", columns, rows, note=note)

    def statement(self) -> str:
        """A statement of the lowest reliability index at a single value, and of where the target ceases to be met."""
        axis = self._axis
        whole = self._profile.whole
        first, first_point, sure = self._places
        worst = max(reversed(range(len(axis))), key=lambda place: self.points[place].probability or 0)
        point = self.points[worst]
        if point.beta is None:
            return ""
        caveat = "" if point.verdict == CHECKED else f", which is {point.verdict}"
        sentences = [
            f"For {self._event}, the lowest β at a single value is {point.beta:.2f}, at {axis.at(worst)}{caveat}."
        ]
        if self._profile.renewed:
            sentences.append(
                f"The calculation draws {len(axis):,} independent values of {listed(self._profile.renewed)}, one for "
                f"each value of {axis.name}. The distribution must therefore refer to one step of {axis.name} "
                f"({axis.steps})."
            )
        if whole.target_beta is None:
            return " ".join(sentences)
        if first_point is not None:
            sentences.append(f"At single values, β first falls below the target at {axis.at(first_point)}.")
        if first is not None:
            caveat = "" if whole.verdict == CHECKED else f" This is based on a calculation that is {whole.verdict}."
            sentences.append(f"The cumulative β first falls below the target at {axis.at(first)}.{caveat}")
        if sure is not None and not whole.meets_target:
            sentences.append(
                "Allowing for the uncertainty of the calculation, the cumulative β meets the target up to "
                f"{axis.at(sure)}."
            )
        return " ".join(sentences)

    def explain(self) -> Document:
        """How the cumulative probability follows from the points, and its bounds."""
        axis = self._axis
        if self._profile.has_survived or not np.isfinite(self.cumulative).all():
            return Document(self._profile.whole.reason)
        chances = [point.probability or 0 for point in self.points]
        least, total, most = map(latex.probability, (max(chances), self.cumulative[-1], min(sum(chances), 1)))
        renewed = listed(self._profile.renewed)
        which = (
            f"At each value of {axis.name}, a new and independent value is drawn for {renewed}. The response is "
            "assumed to depend on that new value, and not on earlier values. Every other input keeps one value."
            if renewed
            else f"No input is renewed, so every input keeps one value for all {axis.name}."
        )
        return Document(
            f"One importance sample is used for all {len(axis):,} values of the axis. {which}",
            "The cumulative probability is the sum of the probabilities of a first failure at each value. Let F be "
            "the event of failure at one value, and S the event of survival at all the earlier values:",
            Equation("P_f", rf"\sum_{{k=1}}^{{{len(axis)}}} P(F_k \cap S_{{k-1}})", total),
            "This probability lies between the largest probability at a single value and the sum of these "
            "probabilities:",
            Equation(r"\max_k P(F_k)", least),
            Equation(r"\min(\sum_k P(F_k), 1)", most),
        )

    def picture(self, size: tuple[float, float] = figures.SIZE) -> Picture:
        """The figure of the reliability index along the axis, with its caption."""
        return Picture(self.plot, f"The reliability index for {self._event} along the axis", size)

    def working(self) -> list[Block | str]:
        """The calculation, the table, the statement and the figure, as a report shows them."""
        kept = [near for place in self._places if place is not None for near in (place - 1, place)]
        return [*self.explain(), shortened(self.table(), kept), *filter(None, [self.statement()]), self.picture()]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plot the pointwise and cumulative reliability indices, and the target. A hollow point is not `checked`.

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
        >>> inputs = {"R": md.Normal(25, 4), "S": md.Normal(10, 3)}
        >>> study = md.Study(inputs, "R - S - t", axes={"t": [0, 5, 10]}, along="t", fails_below=0, target_beta=1.5)
        >>> ax = study.analyze()["Y"].reliability[0].plot()
        """
        x = np.array(self._axis.values)
        ax = figures.axes(ax, self._axis.heading, "Reliability index β")
        indices = _indices([point.probability or 0 for point in self.points])
        ax.plot(x, indices, "--", color=figures.BLUE, label="At each value")
        ax.plot(x, _indices(self.cumulative), color=figures.ORANGE, label="Cumulative")
        if (prior := self._profile.prior_cumulative) is not None:
            ax.plot(x, _indices(prior), ":", color=figures.GREY, label="Cumulative, before\nthe evidence")
        not_checked = np.array([point.verdict != CHECKED for point in self.points]) & np.isfinite(indices)
        if not_checked.any():
            style: dict[str, Any] = {"color": figures.BLUE, "markerfacecolor": "white", "markersize": 4}
            ax.plot(x[not_checked], indices[not_checked], "o", label="Not checked", **style)
        if (target := self._profile.whole.target_beta) is not None:
            ax.axhline(target, color=figures.RED, linewidth=1, label=f"Target, {target:g}")
        return figures.legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))


def _indices(probabilities: Any) -> Array:
    """The reliability indices, with NaN where a probability is too close to 0 or 1 to be plotted."""
    least = tuning.LEAST_PROBABILITY
    return np.array([index_of(one) if least < one < 1 - 1e-6 else np.nan for one in probabilities])


def _index_cell(probability: float) -> Cell:
    return Shown(index_of(probability), f"{index_of(probability):.3f}") if 0 < probability < 1 else None
