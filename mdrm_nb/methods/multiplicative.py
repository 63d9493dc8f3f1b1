"""M-DRM as a method: every step in turn."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from mdrm_nb.display.blocks import Block, Document, Heading
from mdrm_nb.display.figures import Picture
from mdrm_nb.display.table import Table
from mdrm_nb.errors import listed
from mdrm_nb.mdrm.checks import CheckRuns, run_checks
from mdrm_nb.mdrm.curve import Curve
from mdrm_nb.mdrm.design import Design
from mdrm_nb.mdrm.failure import Failure, curves_to_show
from mdrm_nb.mdrm.input_grid import InputGrid
from mdrm_nb.mdrm.maxent import MaxEnt
from mdrm_nb.mdrm.moments import Moments
from mdrm_nb.mdrm.output_grid import OutputGrid
from mdrm_nb.mdrm.quadrature_check import quadrature_warnings
from mdrm_nb.mdrm.sensitivity import Sensitivity
from mdrm_nb.mdrm.surrogate import Surrogate
from mdrm_nb.methods.no_answer import NoAnswer, each_answer
from mdrm_nb.methods.problem import Problem
from mdrm_nb.methods.result import Answer, Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CREDIT = (
    "M-DRM is the method of Zhang and Pandey (2013), set out here after Balomenos (2015). The cut at the medians and "
    "MDRM-G are those of Van Coile, Balomenos, Pandey and Caspeele (2017), and maximum entropy with fractional moments "
    "that of Inverardi and Tagliani (2003). The surrogate's distribution and the check runs are this program's own."
)


@dataclass(frozen=True, eq=False, repr=False)
class MdrmAnswer(Answer):
    """Moments and indices are in the chosen `form`. MaxEnt is always the product form's, as published."""

    moments: Moments
    failure: Failure  # type: ignore[assignment]
    output_grid: OutputGrid
    sensitivity: Sensitivity
    maxent: MaxEnt | None
    surrogate: Surrogate
    checks: CheckRuns | None
    _form_reason: str

    @property
    def form(self) -> str:
        return self.moments.form

    def _extras(self) -> dict[str, Any]:
        fit = self.maxent
        return {
            "form": self.form,
            "h0": self.output_grid.h0,
            "entropy": None if fit is None else fit.entropy,
            "primary": self.sensitivity.primary,
            "total": self.sensitivity.total,
            "maxent": None
            if fit is None
            else {key: getattr(fit, key) for key in ("m", "exponents", "multipliers", "scale")},
            "checks": None if self.checks is None else self.checks._entries(),
        }

    def _warnings(self) -> list[str]:
        return super()._warnings() + ([] if self.maxent is None else self.maxent.warnings)

    def _cautions(self) -> list[str]:
        return ([] if self.checks is None else self.checks.warnings) + quadrature_warnings(self.surrogate._all)

    def _curves(self) -> dict[str, Curve]:
        return curves_to_show(self.surrogate, self.maxent, self.checks)

    def _draw(self, ax: Axes | None, kind: str) -> Axes:
        return self.failure.plot(ax, kind)

    def table(self) -> Table:
        return self.moments.table()

    def explain(self) -> Document:
        return Document(*(block for block in self._working() if not isinstance(block, Picture)))

    def _working(self) -> Document:
        name, out = self._response.name, self.output_grid
        bars = (6.4, min(1.2 + 0.3 * len(self.sensitivity.primary), 4.6))
        density, *tails = self._pictures()
        return Document(
            Heading("Output grid", 3),
            out.table(),
            *out.explain(),
            Picture(out.plot, f"Cut functions of {name}: the runs, and the curves through them"),
            Heading("Moments", 3),
            self._form_reason,
            *self.moments.explain(),
            self.moments.table(),
            Heading("Sensitivity", 3),
            *self.sensitivity.explain(),
            self.sensitivity.table(),
            Picture(self.sensitivity.plot, f"Sensitivity indices of {name}", bars),
            Heading("Maximum-entropy distribution", 3),
            *self._maxent_working(),
            Heading("Distribution of the surrogate", 3),
            *self.surrogate.explain(),
            self.surrogate.table(),
            density,
            *self._check_working(),
            Heading("Failure probability" if len(self.failure) else "Tails", 3),
            *self._failure_working(),
            *tails,
        )

    def _maxent_working(self) -> list[Block | str]:
        if self.maxent is None:
            fault = (
                "no density that decays fits its moments"
                if self.output_grid._cuts.positive
                else "it is not positive in every run"
            )
            return [f"Maximum entropy with fractional moments is not defined for {self._response.name}: {fault}."]
        fit: list[Block | str] = [*self.maxent.explain(), self.output_grid.maxent_series(max(self.maxent.m, 4)).table()]
        if self.form != "product":
            aside = (
                "This is the published fit, shown for comparison only. It rests on the product form, so its moments "
                "differ from those above, and no result of this analysis comes from it."
            )
            return [aside, *fit]
        return [
            *fit,
            "A familiar family with the same mean and standard deviation may stand in for this density if the two "
            "are alike (Van Coile et al., 2017).",
            self.output_grid.choose_shape(self.maxent.m).table(),
        ]

    def _check_working(self) -> list[Block | str]:
        if self.checks is None:
            return []
        picture = Picture(self.checks.plot, f"Check runs of {self._response.name} against the surrogate's quantiles")
        return [Heading("Check runs", 3), *self.checks.explain(), self.checks.table(), picture]

    def _failure_working(self) -> list[Block | str]:
        if not len(self.failure):
            return [f"The study sets no limit on {self._response.name}, so no failure probability is given."]
        refinement = [self.failure.refinement_table()] if any(self.failure._refinements) else []
        return [*self.failure.explain(), *refinement, self.failure.table()]


@dataclass(frozen=True, eq=False, repr=False)
class MdrmResult(Result):
    input_grid: InputGrid
    output_grid: OutputGrid

    def _extras(self) -> dict[str, Any]:
        design = self.input_grid._design
        return {"points": design.points, "scheme": design.scheme, "grid_runs": design.run_count}

    def _summary_tables(self) -> list[Block]:
        lines = []
        for name, answer in self.responses.items():
            if isinstance(answer, NoAnswer):
                continue
            shares = sorted(answer.sensitivity.primary.items(), key=lambda item: -item[1])[:3]
            leading = listed(f"{input_name} ({share:.0%})" for input_name, share in shares if share >= 0.005)
            lines.append(
                f"{name} is in the {answer.form} form." + f" Its variance comes most from {leading}." * bool(leading)
            )
        return [*super()._summary_tables(), *Document(*lines)]

    def _opening(self) -> Sequence[Block | str]:
        gauss, grid = self.input_grid.gauss_points(), self.input_grid
        return [Heading("Gauss points and input grid"), gauss.table(), *gauss.explain(), *grid.explain(), grid.table()]


def mdrm(problem: Problem) -> MdrmResult:
    settings, runner = problem.settings, problem.runner
    grid = InputGrid(Design(problem.inputs, settings.point_count(), settings.scheme), runner.model, problem.declared)
    out = grid._evaluate(runner)
    # A response that the form cannot treat is refused before any check run is spent.
    for cuts in out._all.values():
        if not cuts.constant:
            cuts.check_form(settings.form)
    answers = each_answer(problem.responses(out.responses), lambda one: _answer(out[one.name], problem))
    return MdrmResult(
        "mdrm",
        runner.count,
        "M-DRM",
        answers,
        grid,
        out,
        _credit=_CREDIT,
        _notes=[*(runner.sheet.warnings if runner.sheet else ()), *_idle_input_warnings(out)],
    )


def _idle_input_warnings(out: OutputGrid) -> list[str]:
    """A formula shows what it reads, but a solver may be handed an input and never use it."""
    model = out._runner.model
    if model.solver is None:
        return []
    unused = model.unused_inputs()
    idle = [
        name
        for i, name in enumerate(model.inputs)
        if name not in unused and not any(cuts.changes[i].any() for cuts in out._all.values())
    ]
    if not idle:
        return []
    return [f"No result on the grid changed with {listed(idle, 8)}. If one should, check that the model reads it."]


def _answer(out: OutputGrid, problem: Problem) -> MdrmAnswer:
    settings, response = problem.settings, out._cuts.response
    checks = (
        run_checks(out._surrogates, problem.runner, response.limits, settings.form)
        if settings.checks or settings.refine
        else None
    )
    failure = out._failure(response.limits, settings.form, settings.m, checks, settings.refine_runs * settings.refine)
    surrogate, form = failure._surrogate, failure._surrogate.form
    if settings.form != "auto":
        reason = "the study asks for it"
    elif not out._cuts.has_product_form:
        reason = f"the product form is not defined for {response.name}"
    else:
        reason = "it suits the shape of the cuts" if checks is None else "it came nearest to the check runs"
    return MdrmAnswer(
        response,
        out.moments(form),
        surrogate if checks is None else checks.distribution,
        failure,
        out,
        out.sensitivity(form),
        failure._maxent,
        surrogate,
        checks,
        f"The {form} form is used, because {reason}.",
    )
