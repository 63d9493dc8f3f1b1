"""One response by one method."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from mdrm_nb.display.blocks import Block, Document
from mdrm_nb.display.figures import Axes, Picture
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Table
from mdrm_nb.errors import AnalysisError
from mdrm_nb.mdrm.moments import MomentValues
from mdrm_nb.methods.findings import Estimate
from mdrm_nb.steps.check_runs import CheckRuns
from mdrm_nb.steps.curves import Distributed, plot_curves
from mdrm_nb.steps.maxent import MaxEnt
from mdrm_nb.steps.moments import moment_rows
from mdrm_nb.steps.output_grid import OutputGrid
from mdrm_nb.steps.probability import probability_table
from mdrm_nb.steps.sensitivity import Sensitivity
from mdrm_nb.steps.surrogate import Surrogate
from mdrm_nb.tails.verdict import Probability

if TYPE_CHECKING:
    from mdrm_nb.steps.methods.first_order import DesignPoint


_NO_NUMBERS = dict.fromkeys(("mean", "std", "cov", "skewness", "kurtosis", "form", "entropy", "primary", "total"))


class Answer(Step):
    """One response by one method. `moments` and `distribution` are None where the method gives none."""

    # What only some methods have is declared here too, so that an editor can complete it.
    form: str
    output_grid: OutputGrid
    sensitivity: Sensitivity
    maxent: MaxEnt | None
    surrogate: Surrogate
    checks: CheckRuns | None
    design_points: Sequence[DesignPoint]

    def __init__(self, estimate: Estimate) -> None:
        self._estimate, self._response = estimate, estimate.response

    @cached_property
    def moments(self) -> MomentValues | None:
        return self._estimate.moments

    @cached_property
    def distribution(self) -> Distributed | None:
        return None

    @cached_property
    def failure(self) -> Sequence[Probability]:
        return self._estimate.failure

    def table(self) -> Table:
        if self.moments is None:
            return probability_table([(self._response, entry) for entry in self.failure])
        return Table(
            f"Moments of {self._response.name}", ["Statistic", "Value"], moment_rows(self.moments, self._response)
        ).without_empty_rows()

    def _extras(self) -> dict[str, Any]:
        return {}

    def summary(self) -> list[Block]:
        """What the summary should show besides probabilities and moments."""
        return []

    def explain(self) -> Document:
        """The working of a report, without its pictures."""
        return without_pictures(self.working())

    def working(self) -> Document:
        """What a report shows. A subclass has either this or `explain` of its own."""
        return Document(*self.explain(), self.table(), *(self._pictures() if self.distribution else ()))

    def _pictures(self) -> list[Block]:
        name = self._response.name
        captions = {
            "density": f"Probability density of {name}",
            "cdf": f"Cumulative distribution of {name}",
            "exceedance": f"Probability that {name} exceeds each value",
        }
        return [Picture(partial(self._draw, kind=kind), caption) for kind, caption in captions.items()]

    def _draw(self, ax: Axes | None, kind: str) -> Axes:
        if self.distribution is None:
            raise AnalysisError(f"this method gives no distribution of {self._response.name} to plot.")
        return plot_curves({self.distribution.label: self.distribution}, self._response, kind, ax)

    def plot(self, ax: Axes | None = None, kind: str = "density") -> Axes:
        """`kind` is "density", "cdf" or "exceedance"."""
        return self._draw(ax, kind)

    def to_dict(self) -> dict[str, Any]:
        keys = ("mean", "std", "cov", "skewness", "kurtosis") if self.moments else ()
        moments = {key: getattr(self.moments, key) for key in keys}
        failure = [entry.to_dict() for entry in self.failure]
        return plain_data(
            {"unit": self._response.unit or None, **_NO_NUMBERS, **moments, "failure": failure, **self._extras()}
        )


class NoAnswer(Answer):
    """For a response with no spread. All but a constant's moments is None."""

    form = sensitivity = maxent = surrogate = checks = output_grid = None  # type: ignore[assignment]
    raw_moments = first_order = second_order = None

    def working(self) -> Document:
        return Document(*self._estimate.cautions)


def without_pictures(document: Document) -> Document:
    return Document(*(block for block in document if not isinstance(block, Picture)))


def plain_data(value: Any) -> Any:
    """For strict JSON: lists and dicts, with None for what is not finite."""
    if isinstance(value, Mapping):
        return {key: plain_data(inner) for key, inner in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain_data(value.tolist())
    if isinstance(value, list | tuple):
        return [plain_data(inner) for inner in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
