"""The result of any method: one answer for each response, and the working behind them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from mdrm_nb.display.blocks import Block, Document, Heading, Notice
from mdrm_nb.display.figures import Picture
from mdrm_nb.display.numbers import counted
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Table, figures
from mdrm_nb.errors import AnalysisError, InputError, check_known, listed
from mdrm_nb.mdrm.curve import Curve, plot_curves
from mdrm_nb.mdrm.moments import MomentValues
from mdrm_nb.mdrm.probability import Probability, probability_table, warnings_for
from mdrm_nb.runs.response import Response

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NO_NUMBERS = dict.fromkeys(("mean", "std", "cov", "skewness", "kurtosis", "form", "entropy", "primary", "total"))


@dataclass(frozen=True, eq=False, repr=False)
class Answer(Step):
    """One response by one method. What the method does not give is None."""

    _response: Response
    moments: MomentValues | None
    distribution: Curve | None
    failure: Sequence[Probability]

    def table(self) -> Table:
        if self.moments is None:
            return probability_table([(self._response, entry) for entry in self.failure])
        return Table(
            f"Moments of {self._response.name}", ["Statistic", "Value"], self.moments._rows(self._response)
        )._without_empty_rows()

    def _extras(self) -> dict[str, Any]:
        return {}

    def _warnings(self) -> list[str]:
        return [*warnings_for(self._response, self.failure), *self._cautions()]

    def _cautions(self) -> list[str]:
        """Warnings about the runs and the moments, which a comparison or a nested analysis must pass on."""
        return []

    def _summary(self) -> list[Block]:
        """What the summary should show besides probabilities and moments."""
        return []

    def _curves(self) -> dict[str, Curve]:
        label = getattr(self.distribution, "_label", "Distribution")
        return {} if self.distribution is None else {label: self.distribution}

    def _working(self) -> Document:
        """What a report shows."""
        return Document(*self.explain(), self.table(), *self._pictures())

    def _pictures(self) -> list[Block]:
        if not self._curves():
            return []
        name = self._response.name
        captions = {
            "density": f"Probability density of {name}",
            "cdf": f"Cumulative distribution of {name}",
            "exceedance": f"Probability that {name} exceeds each value",
        }
        return [Picture(partial(self._draw, kind=kind), caption) for kind, caption in captions.items()]

    def _draw(self, ax: Axes | None, kind: str) -> Axes:
        if not self._curves():
            raise AnalysisError(f"this method gives no distribution of {self._response.name} to plot.")
        return plot_curves(self._curves(), self._response, kind, ax)

    def plot(self, ax: Axes | None = None, kind: str = "density") -> Axes:
        """`kind` is "density", "cdf" or "exceedance"."""
        return self._draw(ax, kind)

    def to_dict(self) -> dict[str, Any]:
        moments = {} if self.moments is None else self.moments._numbers()
        failure = [entry.to_dict() for entry in self.failure]
        return _strict(
            {"unit": self._response.unit or None, **_NO_NUMBERS, **moments, "failure": failure, **self._extras()}
        )


@dataclass(frozen=True, eq=False, repr=False)
class Result(Step):
    """`result["V"]` is one response's answer. `runs` counts distinct runs of the model."""

    method: str
    runs: int
    _label: str
    _answers: Sequence[Answer]
    _notes: Sequence[str] = field(default=(), kw_only=True)
    _credit: str = field(default="", kw_only=True)
    comparison: Any = field(default=None, kw_only=True)

    @property
    def responses(self) -> Mapping[str, Any]:
        return MappingProxyType({answer._response.name: answer for answer in self._answers})

    def __getitem__(self, name: str) -> Any:
        check_known(name, self.responses, "response")
        return self.responses[name]

    @property
    def warnings(self) -> list[str]:
        own = [warning for answer in self._answers for warning in answer._warnings()]
        return [*self._notes, *own, *(self.comparison._cautions(self.method) if self.comparison else [])]

    def _cautions(self) -> list[str]:
        """The warnings that no verdict carries."""
        return [*self._notes, *(caution for answer in self._answers for caution in answer._cautions())]

    def _extras(self) -> dict[str, Any]:
        return {}

    def to_dict(self) -> dict[str, Any]:
        """Plain data for strict JSON. What does not apply is None."""
        responses = {name: answer.to_dict() for name, answer in self.responses.items()}
        whole = {"method": self.method, "runs": self.runs, "warnings": self.warnings, "responses": responses}
        compared = {} if self.comparison is None else {"comparison": self.comparison.to_dict()}
        return whole | _strict(self._extras()) | compared

    def table(self) -> Table:
        """The moments of each response, or for a method that has none its probabilities."""
        rows: list[list[Cell]] = [
            [
                answer._response.heading,
                figures(m.mean, m._digits),
                figures(m.std),
                figures(m.cov, 4),
                *(row[1] for row in m._rows(answer._response)[-2:]),
            ]
            for answer in self._answers
            if (m := answer.moments) is not None
        ]
        columns = ["Response", "Mean", "Standard deviation", "COV", "Skewness", "Kurtosis"]
        return (
            Table(f"Results by {self._label}, {counted(self.runs, 'run')}", columns, rows)._without_empty_columns()
            if rows
            else self.failure_table()
        )

    def failure_table(self) -> Table:
        return probability_table([(answer._response, entry) for answer in self._answers for entry in answer.failure])

    def _summary_tables(self) -> list[Block]:
        has_moments = any(answer.moments is not None for answer in self._answers)
        has_limits = any(len(answer.failure) for answer in self._answers)
        extras = [block for answer in self._answers for block in answer._summary()]
        return [*[self.failure_table()] * has_limits, *extras, *[self.table()] * has_moments]

    def _shown(self) -> Block:
        return Document(*self._summary_tables(), self._compared(), *map(Notice, self.warnings))

    def _compared(self) -> Block | None:
        return None if self.comparison is None else Document(*self.comparison._tables())

    def _opening(self) -> Sequence[Block | str]:
        """What the responses' working has in common."""
        return ()

    def _working(self) -> Document:
        """The sections of a report, with their headings."""
        sections = ((Heading(f"Response {name}"), *answer._working()) for name, answer in self.responses.items())
        return Document(*self._opening(), *(block for section in sections for block in section))

    def explain(self) -> Document:
        """The whole calculation, step by step."""
        return Document(*(block for block in self._working() if not isinstance(block, Picture)))

    def plot(self, ax: Axes | None = None, **options: Any) -> Axes:
        """The plot of the only response."""
        if len(self._answers) > 1:
            raise InputError(
                f"there are several responses: {listed(self.responses)}. Pick one, as in result[name].plot()."
            )
        return self._answers[0].plot(ax, **options)


def _strict(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _strict(inner) for key, inner in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _strict(value.tolist())
    if isinstance(value, list | tuple):
        return [_strict(inner) for inner in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
