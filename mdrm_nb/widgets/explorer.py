"""A widget with sliders for the inputs and settings of a study."""

import os
from functools import partial
from typing import Any

import ipywidgets as ipw
from matplotlib.axes import Axes

from mdrm_nb.display.blocks import Block, Document, Notice
from mdrm_nb.examples.catalog import load
from mdrm_nb.inputs.formula import Formula
from mdrm_nb.methods.reuse import TooFewRuns
from mdrm_nb.reliability.verdict import CHECKED
from mdrm_nb.runs.earlier import EarlierRuns
from mdrm_nb.runs.model import OtherModel
from mdrm_nb.runs.solvers.function import DEFAULT_RESPONSE
from mdrm_nb.steps.answer import NoAnswer
from mdrm_nb.steps.curve_answer import CurveAnswer
from mdrm_nb.steps.failure import Failure
from mdrm_nb.steps.methods.multiplicative import MdrmResult
from mdrm_nb.steps.result import Result
from mdrm_nb.study.study import Study
from mdrm_nb.widgets import advice, hints, slider_ranges
from mdrm_nb.widgets.axis_limits import AxisLimits
from mdrm_nb.widgets.controls import box, choice, row, run_button, set_shown
from mdrm_nb.widgets.input_sliders import InputSliders
from mdrm_nb.widgets.layout import folded
from mdrm_nb.widgets.panel import Panel
from mdrm_nb.widgets.settings import SettingControls
from mdrm_nb.widgets.typed import read_number, show_number

_PLOT_SIZE = (4.2, 3.3)
_MARGINS = {"left": 0.19, "right": 0.97, "bottom": 0.15, "top": 0.97}
_MOST_LIVE_INPUTS = 30
_NOT_CHECKED = "Not yet checked: this result is predicted from the earlier runs. Press Run to make the check runs."
_MAIN_SETTINGS = ("points", "scheme", "m")


class Explorer(Panel):
    """A widget with controls for a study's inputs, constants, settings and limit, and the results of M-DRM.

    Parameters
    ----------
    study
        A study, a study file or an example's name.
    response
        The response to show. The default is the first response that has a limit, or otherwise the first response.
    live
        If True, the model is run whenever a control changes. If False, it is run when the Run button is pressed. The
        default is True for formulas with up to 30 inputs and no epistemic parameter, provided that `confirm` is off
        and there is no `budget`. After a solver has been run, changes are evaluated with its surrogate model, and the
        button makes the check runs (validation points).

    Attributes
    ----------
    study, result
        Those of the last successful analysis. `result` is None until the model has been run.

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

    _rewordings = advice.FOR_SETTINGS

    def __init__(
        self, study: Study | str | os.PathLike[str], response: str | None = None, live: bool | None = None
    ) -> None:
        super().__init__(_PLOT_SIZE, margins=_MARGINS)
        self.study = self._original = study if isinstance(study, Study) else load(study)
        definition = self.study.definition
        settings = self.study.definition.settings
        self.result: Result | None = None
        self._runs: EarlierRuns | None = None
        limited = [name for name, one in definition.responses.items() if one.limits]
        self._response = response or next(iter(limited or definition.responses), None)
        limits = definition.responses[self._response].limits if self._response in definition.responses else ()
        positive = slider_ranges.inputs_that_must_be_positive(self.study)
        self._axis_limits = AxisLimits()
        self.inputs = {name: InputSliders(name, one, name in positive) for name, one in self.study.inputs.items()}
        self.constants = _constant_boxes(self.study)
        self.settings = SettingControls(settings)
        self.plot = choice("Plot", ["tail", "density"])
        self.points, self.scheme, self.m = (self.settings.controls[key] for key in _MAIN_SETTINGS)
        slider_ranges.shorten(self.points, partial(slider_ranges.has_positive_gauss_points, self.study, positive))
        fails = f"{self._response} fails" if len(definition.responses) > 1 else "Fails"
        self.side = choice(fails, ["below", "above"], limits[0].side if limits else "above")
        self.limit = box("", f"{limits[0].value:.15g}" if limits else "", "8em", "no limit")
        self.points.style.description_width = "initial"
        self.points.layout.width = "17em"
        self.button = run_button(self._update, shown=False)
        self._asked_live = live
        self.plot.observe(self._replot, "value")
        rows = ipw.VBox([one.box for one in self.inputs.values()], layout={"max_height": "12em", "overflow": "auto"})
        settings_row = row(self.points, self.scheme, self.m, self.side, self.limit, self.plot, self.button)
        sections = [self.settings.folded(*_MAIN_SETTINGS)]
        if self.constants:
            sections.append(folded("Constants", row(*self.constants.values())))
        self._lay_out_screen([rows, settings_row, row(*sections)], [self.image, self.tables])
        self.settings.observe(self._moved)
        of_inputs = (control for one in self.inputs.values() for control in one.controls)
        for control in [self.side, self.limit, *self.constants.values(), *of_inputs]:
            control.observe(self._moved, "value")
        self._moved(None)

    @property
    def _live(self) -> bool:
        if self._asked_live is not None:
            return self._asked_live
        definition = self._original.definition
        is_quick = definition.model.solver is None and not definition.inputs.epistemic and not definition.axes
        is_small = len(definition.inputs.names) <= _MOST_LIVE_INPUTS
        return is_quick and is_small and not self.settings.makes_many_runs

    def _moved(self, change: Any) -> None:
        control = change and change["owner"]
        if control is not self.limit and not isinstance(control, ipw.FloatSlider | ipw.IntSlider):
            self._axis_limits.reset()
        set_shown(self.button, not self._live)
        if self._live:
            self._update(change)
        elif self._runs is None or not self._predict():
            self._ask_to_run()

    def _predict(self) -> bool:
        """Show the result of the surrogate model, without new runs. Return False if the earlier runs are not enough."""
        with self._showing_errors():
            study = self._last_study = self._changed_study()
            try:
                result = study.analyze("mdrm", reuse=self._runs, budget=0, progress=False, compare=[])
            except (OtherModel, TooFewRuns):
                return False
            self._show(lambda ax: self._draw(ax, study, result))
            self.study = study
            self.result = result
            if any(entry.verdict != CHECKED for _, entry in result.entries()) or not result.entries():
                self._show_message(_NOT_CHECKED, warning=True)
        return True

    def _changed_study(self) -> Study:
        changes: dict[str, Any] = {f"inputs.{name}": one.spec() for name, one in self.inputs.items() if one.touched}
        changes |= {f"constants.{name}": read_number(one.value, name) for name, one in self.constants.items()}
        changes |= self.settings.changes()
        limit = [read_number(self.limit.value, "the limit")] if self.limit.value.strip() else []
        if self._response is None:
            # If the model is a function that names its responses, the names are known only after a run.
            names = [] if not limit else list(self.result.responses if self.result else [DEFAULT_RESPONSE])
            changes |= {"responses": {n: {f"fails_{self.side.value}": limit} if n == names[0] else {} for n in names}}
        else:
            for side in ("below", "above"):
                changes[f"responses.{self._response}.fails_{side}"] = limit if side == self.side.value else []
        return self._original.changed(changes)

    def _update(self, _: object) -> None:
        with self._showing_errors():
            study = self._last_study = self._changed_study()
            analyze = partial(study.analyze, "mdrm", progress=False if self._live else self._progress, compare=[])
            try:
                result = analyze(reuse=None if self._live else self._runs)
            except (OtherModel, TooFewRuns):
                result = analyze()
            if isinstance(result, MdrmResult) and not self._live:
                self._runs = result.kept_runs()
            self._show(lambda ax: self._draw(ax, study, result))
            self.study = study
            self.result = result

    def _replot(self, _: object) -> None:
        if (result := self.result) is not None:
            # A message that the result is out of date is still true.
            message = self.message.value
            with self._showing_errors():
                self._show(lambda ax: self._draw(ax, self.study, result), is_new=False)
                self.message.value = message

    def _draw(self, ax: Axes, study: Study, result: Result) -> Block:
        answer = result[self._response or next(iter(result.responses))]
        tail = "cdf" if self.side.value == "below" else "exceedance"
        if isinstance(answer, CurveAnswer):
            answer.plot(ax, "reliability" if self.plot.value == "tail" and answer.failure else "bands")
            return Document(*result.decisions(), *result.summary(), *map(Notice, result.warnings))
        if not isinstance(answer, NoAnswer):
            answer.plot(ax, tail if self.plot.value == "tail" else "density")
            self._axis_limits.apply(ax)
        has_limits = isinstance(answer.failure, Failure) and len(answer.failure)
        probabilities: list[Any] = [answer.failure] if has_limits else answer.summary()
        if result.systems:
            probabilities = [result.failure_table()]
        sensitivity = getattr(answer, "sensitivity", None)
        caveats = [*map(Notice, result.warnings), hints.for_result(study, result)]
        decisions = result.decisions()
        design = [block for point in result.design_points() for block in point.summary()] if decisions else []
        return Document(*decisions, result.table(), *probabilities, *caveats, *design, sensitivity)

    def _caption(self) -> str:
        return f"{super()._caption()} Its controls set each input, the constants, the method's settings and the limit."


def _constant_boxes(study: Study) -> dict[str, Any]:
    """A constant that defines an input gets no box, because a change would not move the sliders of that input."""
    texts = (text for one in study.inputs.values() for text in one.formulas.values())
    defining = {name for text in texts for name in Formula(text, study.constants).names}
    return {
        name: box(name, show_number(value), "12em") for name, value in study.constants.items() if name not in defining
    }
