"""The step in which evidence updates the inputs and the failure probabilities."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import ndimage

from mdrm_nb.display import figures, latex
from mdrm_nb.display.blocks import Block, Document, Equation
from mdrm_nb.display.figures import Axes, Picture
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Shown, Table, significant
from mdrm_nb.errors import AnalysisError, check_known
from mdrm_nb.inputs.discrete import DiscreteLaw
from mdrm_nb.reliability.updating import posterior_of
from mdrm_nb.reliability.verdict import SURVIVED, Probability
from mdrm_nb.runs.response import Response
from mdrm_nb.runs.system import System
from mdrm_nb.steps.probability import probability_cells, resolved
from mdrm_nb.surrogate.surrogate import Surrogate
from mdrm_nb.wording import headed

_MOST_DRAWN = 4
_MOST_LISTED = 20
# An input is plotted if its mean or its standard deviation changes by this fraction of the standard deviation.
_LEAST_CHANGE = 0.03


class Updating(Step):
    """Bayesian updating by the study's evidence. It is `result.updating`.

    Notes
    -----
    The failure probabilities of a result are the updated ones. Its moments, indices and fractiles are not updated.

    References
    ----------
    The treatment of measurements follows Straub (2011).

    Examples
    --------
    >>> import mdrm_nb as md
    >>> evidence = [{"measured": "R", "value": 29, "error": 4}]
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0, evidence=evidence)
    >>> updating = study.analyze().updating
    >>> round(updating.inputs["R"]["mean"], 1), round(updating.inputs["R"]["std"], 1)  # (25 + 29) / 2, and 4 / √2
    (27.0, 2.8)
    >>> table, inputs, working = updating.table(), updating.input_table(), updating.explain()
    """

    def __init__(self, surrogate: Surrogate, entries: Sequence[tuple[Response | System, Probability]]) -> None:
        self._structure = surrogate.structure
        self._posterior = posterior_of(surrogate)
        self._entries = [(owner, entry) for owner, entry in entries if entry.reason != SURVIVED]

    @cached_property
    def inputs(self) -> dict[str, dict[str, Any]]:
        """For each input, its updated `mean` and `std`. A discrete one also has its updated `probabilities`."""
        return {name: self._updated(name) for name in self._structure.inputs.names}

    def _updated(self, name: str) -> dict[str, Any]:
        law = self._structure.inputs.discrete.get(name)
        found: dict[str, Any] = dict.fromkeys(("mean", "std"))
        if self._posterior.probability and not (law and law.labels):
            found["mean"], found["std"] = self._posterior.moments(name)
        if self._posterior.probability and law:
            chances = self._chances(name, law).tolist()
            found["probabilities"] = {law.text(place): chance for place, chance in enumerate(chances)}
        return found

    def _chances(self, name: str, law: DiscreteLaw) -> np.ndarray:
        scenarios = self._structure.inputs.scenarios
        places = scenarios.places[:, list(scenarios.laws).index(name)]
        return np.bincount(places, self._posterior.scenario_probabilities, len(law.values))

    @cached_property
    def _changes(self) -> dict[str, float]:
        """The change in the distribution of each input that the evidence causes, in decreasing order."""
        inputs = self._structure.inputs
        changes = {}
        for column, name in enumerate(inputs.names if self._posterior.probability else ()):
            if law := inputs.discrete.get(name):
                changes[name] = float(np.abs(np.sqrt(self._chances(name, law)) - np.sqrt(law.probabilities)).sum())
            else:
                scores = inputs.scores(self._posterior.sample.points)[:, column]
                mean = self._posterior.sample.weights @ scores
                std = np.sqrt(self._posterior.sample.weights @ (scores - mean) ** 2)
                changes[name] = float(abs(mean) + abs(std - 1))
        return dict(sorted(changes.items(), key=lambda pair: -round(pair[1], 2)))

    def table(self) -> Table:
        """Each failure probability before and after the evidence. With no limit, the updated inputs."""
        if not self._entries:
            return self.input_table()
        rows: list[list[Cell]] = []
        for owner, entry in self._entries:
            prior = entry.details["prior"]
            beta = None if prior["beta"] is None else Shown(prior["beta"], f"{prior['beta']:.3f}")
            before = [resolved(prior["probability"]), beta, prior["verdict"]]
            rows.append([owner.event(entry.criterion), *before, *probability_cells(entry)])
        columns = ["Failure", "P before", "β before", "Calculation before", "P after", "β after", "Calculation after"]
        return Table("Reliability before and after the evidence", columns, rows, note=self.statement)

    @property
    def statement(self) -> str:
        """A description of the evidence in words."""
        return " ".join(self._posterior.observations.statements)

    def input_table(self) -> Table:
        """The mean and the standard deviation of each input before and after the evidence."""
        inputs = self._structure.inputs
        names = list(self._changes)[:_MOST_LISTED] if len(inputs) > _MOST_LISTED else inputs.names
        rows: list[list[Cell]] = []
        for name in names:
            one = inputs.distributions[name]
            before = [value if np.isfinite(value) else None for value in one.law.mean_and_std]
            after = self.inputs[name]["mean"], self.inputs[name]["std"]
            cells = [
                significant(value, digits)
                for pair in (before, after)
                for value, digits in zip(pair, (4, 3), strict=True)
            ]
            rows.append([headed(name, one.unit), *cells])
        note = "The updated values come from importance sampling, so their last digit is uncertain."
        if len(names) < len(inputs):
            note += f" Of the {len(inputs)} inputs, those that change most are shown."
        columns = ["Input", "Mean before", "Std before", "Mean after", "Std after"]
        return Table("Inputs before and after the evidence", columns, rows, note=note).without_empty_rows()

    def explain(self) -> Document:
        """Bayes' rule, with the numbers of the first failure probability."""
        posterior = self._posterior
        if not posterior.probability:
            return Document(self.statement, "No values of the inputs were found that agree with this evidence.")
        parts: list[Block | str] = [f"The evidence E is as follows. {self.statement}"]
        if posterior.observations.survived:
            parts.append("A sampled point at which any of these failures occurs contradicts E, and gets a weight of 0.")
        if posterior.observations.measured:
            parts += [
                "For a measurement m whose error has the standard deviation s, the weight of each point is multiplied "
                "by the likelihood L, where y is the measured quantity at that point. The errors of different "
                "measurements are taken to be independent.",
                Equation("L", r"\exp(-(y - m)^2 / (2 s^2))"),
            ]
        evidence = latex.probability(posterior.probability, 4)
        parts += ["The sum of the weights of all the points is then:", Equation("P(E)", evidence)]
        if first := next((pair for pair in self._entries if pair[1].probability), None):
            owner, entry = first
            chance = entry.probability or 0
            joint, updated = (latex.probability(one) for one in (chance * posterior.probability, chance))
            parts += [
                f"For the failure F, which is {owner.event(entry.criterion)}, Bayes' rule gives:",
                Equation(r"P(F \mid E)", r"\frac{P(F \cap E)}{P(E)}", rf"\frac{{{joint}}}{{{evidence}}}", updated),
            ]
        return Document(*parts)

    def summary(self) -> list[Block]:
        """The table for a summary: the updated probabilities, or the updated inputs if there is no limit."""
        return [self.table()] if self._entries else [*Document(self.statement), self.input_table()]

    def pictures(self, size: tuple[float, float] = (6.4, 2.2)) -> list[Picture]:
        """Figures of the inputs that the evidence changes most, and then of the most important inputs for failure."""
        names = [name for name, change in self._changes.items() if change > _LEAST_CHANGE]
        designs = [entry.design for _, entry in self._entries[:1] if entry.design and self._changes]
        importance = designs[0].importance if designs else {}
        distributions = self._structure.inputs.distributions
        important = [
            name for name, share in importance.items() if share > _LEAST_CHANGE and not distributions[name].renewed
        ]
        names = (
            list(dict.fromkeys([*names, *sorted(important, key=lambda name: -importance[name])]))
            or list(self._changes)[:1]
        )
        return [
            Picture(partial(self.plot, name=name), f"The distribution of {name} before and after the evidence", size)
            for name in names[:_MOST_DRAWN]
        ]

    def working(self) -> list[Block | str]:
        """The calculation, the table and the figures, as a report shows them."""
        scope = "The failure probabilities are updated. The moments, indices, fractiles and design values are not."
        return [*self.explain(), self.input_table(), *self.pictures(), scope]

    def plot(self, ax: Axes | None = None, name: str | None = None) -> Axes:
        """Draw one input's distribution before and after the evidence.

        Parameters
        ----------
        ax
            Matplotlib axes to draw on, or None for a new figure.
        name
            The input, or None for the one that the evidence changes most.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> evidence = [{"measured": "R", "value": 29, "error": 4}]
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0, evidence=evidence)
        >>> ax = study.analyze().updating.plot(name="R")
        """
        inputs = self._structure.inputs
        if not self._posterior.probability:
            raise AnalysisError("no values of the inputs agree with the evidence, so there is nothing to draw.")
        name = next(iter(self._changes)) if name is None else name
        check_known(name, inputs.names, "input")
        distribution = inputs.distributions[name]
        law = distribution.law
        is_discrete = isinstance(law, DiscreteLaw)
        ax = figures.axes(ax, headed(name, distribution.unit), "Probability" if is_discrete else "Probability density")
        if isinstance(law, DiscreteLaw):
            places = np.arange(len(law.values))
            ax.bar(places - 0.19, law.probabilities, 0.38, color=figures.GREY, label="Before")
            ax.bar(places + 0.19, self._chances(name, law), 0.38, color=figures.BLUE, label="After")
            shown = places[:: len(places) // 15 + 1]
            ax.set_xticks(shown, [figures.literal(law.text(place), 12) for place in shown])
        else:
            x, density = self._density(name)
            span = np.linspace(min(x[0], law.from_normal(-3.5)), max(x[-1], law.from_normal(3.5)), 300)
            ax.plot(span, law.pdf(span), "--", color=figures.GREY, label="Before")
            ax.fill_between(x, density, facecolor=figures.BLUE + "33", edgecolor=figures.BLUE, label="After")
        ax.set_ylim(bottom=0)
        if not is_discrete and self._changes[name] < 3 * _LEAST_CHANGE:
            # A small change occurs in a tail, and is visible only on a logarithmic scale.
            ax.set(ylim=(ax.get_ylim()[1] / 300, 1.5 * ax.get_ylim()[1]), yscale="log")
        return figures.legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))

    def _density(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """A smoothed histogram of the weighted sample."""
        values = self._posterior.values(name)
        weights = self._posterior.sample.weights
        ends = np.quantile(values, [1e-4, 1 - 1e-4], weights=weights, method="inverted_cdf")
        mass, edges = np.histogram(values, 120, tuple(ends), weights=weights)
        return (edges[1:] + edges[:-1]) / 2, ndimage.gaussian_filter1d(mass / np.diff(edges), 2, mode="nearest")
