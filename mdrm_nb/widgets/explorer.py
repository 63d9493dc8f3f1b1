"""A study with its inputs and settings on sliders."""

import math
import os
from typing import Any

import ipywidgets as ipw
from matplotlib.axes import Axes

from mdrm_nb.display.blocks import NO_MATHS, Block, Document, Notice
from mdrm_nb.examples.catalog import load
from mdrm_nb.inputs.families import TRUNCATION
from mdrm_nb.mdrm.choices import SCHEMES
from mdrm_nb.runs.solvers.function import DEFAULT_RESPONSE
from mdrm_nb.steps.answer import NoAnswer
from mdrm_nb.steps.distributions import BY_NAME, Distribution
from mdrm_nb.steps.failure import Failure
from mdrm_nb.steps.result import Result
from mdrm_nb.study.study import Study
from mdrm_nb.widgets.controls import box, choice, row, run_button, slider
from mdrm_nb.widgets.panel import Panel
from mdrm_nb.widgets.typed import read_number
from mdrm_nb.wording import headed

_MARGINS = {"left": 0.13, "right": 0.98, "bottom": 0.15, "top": 0.97}
_MOST_LIVE_INPUTS = 30


class Explorer(Panel):
    """A widget with a study's inputs, settings and limit on controls, which M-DRM's tables and plot follow.

    Parameters
    ----------
    study
        A study, a study file or an example's name.
    response
        The one to show. None is the first that has a limit, or else the first.
    live
        True runs the model at each change, and False on a button. None is True for formulas of up to 30 inputs with no
        epistemic parameter.

    Attributes
    ----------
    study, result
        The last that worked. `result` is None until the model has run.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> from mdrm_nb import widgets
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    >>> explorer = widgets.Explorer(study)
    >>> explorer.limit.value = "5"
    >>> round(explorer.result["Y"].failure[0].beta, 2)  # (15 - 5) / 5
    2.0
    """

    def __init__(
        self, study: Study | str | os.PathLike[str], response: str | None = None, live: bool | None = None
    ) -> None:
        super().__init__(margins=_MARGINS)
        self.study = self._original = study if isinstance(study, Study) else load(study)
        definition, settings = self.study.definition, self.study.definition.settings
        self.result: Result | None = None
        limited = [name for name, one in definition.responses.items() if one.limits]
        self._response = response or next(iter(limited or definition.responses), None)
        limits = definition.responses[self._response].limits if self._response in definition.responses else ()
        self.inputs = {name: _InputRow(name, one) for name, one in self.study.inputs.items()}
        self.points = slider("Points", 2, 30, settings.point_count())
        self.m = choice("Moments m", range(1, 7), settings.m)
        self.scheme, self.plot = choice("Scheme", SCHEMES, settings.scheme), choice("Plot", ["tail", "density"])
        self.side = choice("Fails", ["below", "above"], limits[0].side if limits else "above")
        self.limit = box("", f"{limits[0].value:.15g}" if limits else "", "8em", "no limit")
        self.points.style.description_width, self.points.layout.width = "initial", "17em"
        if live is None:
            is_quick = definition.model.solver is None and not definition.inputs.epistemic
            live = is_quick and len(self.inputs) <= _MOST_LIVE_INPUTS
        self.button, self._live = run_button(self._update, shown=not live), live
        settings_controls = [self.points, self.scheme, self.m, self.side, self.limit]
        self.plot.observe(self._replot, "value")
        rows = ipw.VBox([one.box for one in self.inputs.values()], layout={"max_height": "20em", "overflow": "auto"})
        settings_row = row(*settings_controls, self.plot, self.button)
        self.children = [rows, settings_row, self.bar, self.message, self.image, self.tables]
        if live:
            for control in [*settings_controls, *(c for one in self.inputs.values() for c in one.controls)]:
                control.observe(self._update, "value")
            self._update(None)

    def _changed_study(self) -> Study:
        changes: dict[str, Any] = {f"inputs.{name}": one.spec() for name, one in self.inputs.items() if one.touched}
        changes |= {"method.points": self.points.value, "method.scheme": self.scheme.value, "method.m": self.m.value}
        limit = [read_number(self.limit.value, "the limit")] if self.limit.value.strip() else []
        if self._response is None:
            # A function that names its own responses has told us their names once it has run.
            names = [] if not limit else list(self.result.responses if self.result else [DEFAULT_RESPONSE])
            changes |= {"responses": {n: {f"fails_{self.side.value}": limit} if n == names[0] else {} for n in names}}
        else:
            for side in ("below", "above"):
                changes[f"responses.{self._response}.fails_{side}"] = limit if side == self.side.value else []
        return self._original.changed(changes)

    def _update(self, _: object) -> None:
        with self._guarded():
            study = self._changed_study()
            result = study.analyze("mdrm", progress=False if self._live else self._progress, compare=[])
            self._show(lambda ax: self._draw(ax, result))
            self.study, self.result = study, result

    def _replot(self, _: object) -> None:
        if (result := self.result) is not None:
            with self._guarded():
                self._show(lambda ax: self._draw(ax, result))

    def _draw(self, ax: Axes, result: Result) -> Block:
        answer = result[self._response or next(iter(result.responses))]
        tail = "cdf" if self.side.value == "below" else "exceedance"
        if not isinstance(answer, NoAnswer):
            answer.plot(ax, tail if self.plot.value == "tail" else "density")
        has_limits = isinstance(answer.failure, Failure) and len(answer.failure)
        probabilities = [answer.failure] if has_limits else answer.summary()
        sensitivity = getattr(answer, "sensitivity", None)
        return Document(result.table(), *probabilities, sensitivity, *map(Notice, result.warnings))

    def _caption(self) -> str:
        return f"{super()._caption()} Its controls set each input, the points, the scheme, m and the limit."


class _InputRow:
    """An input keeps its own parameters until one of its controls is moved."""

    def __init__(self, name: str, distribution: Distribution) -> None:
        self._original, own = distribution, distribution.family
        self._truncation = {key: value for key, value in distribution.parameters.items() if key in TRUNCATION}
        parent = distribution.given(dict.fromkeys(TRUNCATION))
        label = ipw.Label(headed(name, distribution.unit), layout={"width": "8em"})
        for css_class in NO_MATHS.split():
            label.add_class(css_class)
        if own not in BY_NAME or distribution.epistemic:
            self.controls, self._start = [], []
            self.box = row(label, ipw.Label(repr(distribution)))
            return
        mean, std = parent.mean, parent.std
        step, spread_step = _round_step(min(max(3 * std, abs(mean) / 2), 30 * std) / 50), _round_step(std / 30)
        self.family = choice("", list(BY_NAME), own)
        self.mean = slider("mean", mean - 50 * step, mean + 50 * step, mean, step)
        self.std = slider("std", max(std - math.floor(std / spread_step) * spread_step, 0.0), 3 * std, std, spread_step)
        for control in (self.mean, self.std):
            control.style.description_width, control.layout.width = "3.4em", "20em"
        self.controls = [self.family, self.mean, self.std]
        self._start = [control.value for control in self.controls]
        self.box = row(label, *self.controls)
        self.box.layout.flex = "none"

    @property
    def touched(self) -> bool:
        return [control.value for control in self.controls] != self._start

    def spec(self) -> dict[str, Any]:
        family, mean, std = (control.value for control in self.controls)
        spec = {"distribution": family, "mean": mean, "std": std, "unit": self._original.unit, **self._truncation}
        if family == "exponential" and not self.touched_spread:
            del spec["std"]
        if family == "beta" == self._original.family:
            given = self._original.parameters
            spec |= {"lower": given.get("lower", 0.0), "upper": given.get("upper", 1.0)}
        elif family == "beta":
            spec |= {"lower": mean - 3 * std, "upper": mean + 3 * std}
        return spec

    @property
    def touched_spread(self) -> bool:
        return bool(self.std.value != self._start[2])


def _round_step(size: float) -> float:
    power = 10.0 ** math.floor(math.log10(size))
    return max(factor for factor in (1, 2, 5) if factor * power <= size * 1.000001) * power
