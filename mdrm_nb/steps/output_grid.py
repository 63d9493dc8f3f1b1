"""The output grid step, from which every later step follows."""

from collections.abc import Mapping, Sequence
from contextlib import closing

import numpy as np

from mdrm_nb.display import figures, latex
from mdrm_nb.display.blocks import Block, Document, Equation
from mdrm_nb.display.figures import Axes
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Table, significant
from mdrm_nb.errors import AnalysisError, InputError, listed
from mdrm_nb.inputs import values
from mdrm_nb.mdrm.assumed import ASSUMABLE, assume
from mdrm_nb.mdrm.choices import FORMS, MOST_MOMENTS
from mdrm_nb.mdrm.cuts import Cuts
from mdrm_nb.mdrm.maxent import MaxEntDensity
from mdrm_nb.methods.settings import Settings
from mdrm_nb.runs.response import Limit, read_limits
from mdrm_nb.runs.runner import Runner
from mdrm_nb.steps.assumed import Assumed, ShapeChoice
from mdrm_nb.steps.check_runs import CheckRuns
from mdrm_nb.steps.failure import Failure
from mdrm_nb.steps.formula import typeset
from mdrm_nb.steps.keyed import Keyed
from mdrm_nb.steps.maxent import MaxEnt, MaxEntSeries
from mdrm_nb.steps.moments import Moments
from mdrm_nb.steps.sensitivity import Sensitivity
from mdrm_nb.steps.surrogate import Surrogate
from mdrm_nb.tails.checks import run_checks
from mdrm_nb.tails.failure import assess
from mdrm_nb.tails.surrogate import Surrogates
from mdrm_nb.wording import digits_to_resolve, number

MOST_INPUTS_IN_FULL = 10
_MOST_CURVES = 8
_LONGEST_SUBSTITUTED = 600
Limits = float | Sequence[float] | None


class OutputGrid(Step, Keyed[str, "OutputGrid"]):
    """The model's results, as in Balomenos' Table 3.5. `out["V"]` picks one of several responses."""

    def __init__(self, grids: Mapping[str, Surrogates], runner: Runner) -> None:
        self._grids, self._runner = grids, runner
        self._items = {
            name: OutputGrid({name: grid}, runner) if len(grids) > 1 else self for name, grid in grids.items()
        }

    @property
    def responses(self) -> tuple[str, ...]:
        return tuple(self)

    @property
    def _surrogates(self) -> Surrogates:
        if len(self) > 1:
            raise InputError(
                f"there are several responses: {listed(self)}. Pick one, as in out[{self.responses[0]!r}]."
            )
        return self._grids[self.responses[0]]

    @property
    def _cuts(self) -> Cuts:
        return self._surrogates.cuts

    @property
    def h0(self) -> float:
        """The response at the cut point."""
        return self._cuts.h0

    @property
    def cuts(self) -> dict[str, list[float]]:
        """For each input, the response at its Gauss points."""
        return dict(zip(self._cuts.names, self._cuts.values.tolist(), strict=True))

    def moments(self, form: str = "product") -> Moments:
        return Moments(self._cuts, values.choice(form, "form", FORMS))

    def sensitivity(self, form: str = "product") -> Sensitivity:
        return Sensitivity(self._cuts, values.choice(form, "form", FORMS))

    def maxent(self, m: int = 3) -> MaxEnt:
        """The density of greatest entropy with `m` fractional moments of the product form."""
        return MaxEnt(self._density(m))

    def _density(self, m: int) -> MaxEntDensity:
        density = self._surrogates.maxent.best(values.whole(m, "m", 1, MOST_MOMENTS))
        if density is None:
            raise AnalysisError(
                f"no density with {m} fractional moments both fits {self._cuts.response.name} and decays in its tails. "
                "Use more points, or the surrogate's distribution."
            )
        return density

    def maxent_series(self, most: int = 4) -> MaxEntSeries:
        """The fits for m = 1 to `most` in one table, leaving out any that has no solution."""
        orders = range(1, values.whole(most, "most", 1, MOST_MOMENTS) + 1)
        return MaxEntSeries([density for m in orders if (density := self._surrogates.maxent.best(m))])

    def assume(self, family: str, form: str = "product") -> Assumed:
        """MDRM-G: a normal, lognormal, Gumbel or Weibull distribution with these moments."""
        response = self._cuts.response
        return Assumed(assume(values.choice(family, "family", ASSUMABLE), self.moments(form), response.name), response)

    def choose_shape(self, m: int = 3) -> ShapeChoice:
        """Van Coile's comparison of each MDRM-G family with the MaxEnt density."""
        density, moments, name = self._density(m), self.moments(), self._cuts.response.name
        possible = [family for family in ASSUMABLE if family != "weibull" or 1e-4 <= (moments.cov or 0) <= 1e3]
        return ShapeChoice(density, [assume(family, moments, name) for family in possible])

    def surrogate(self, form: str = "product") -> Surrogate:
        """The distribution of the interpolated cuts put together, with no fit."""
        return Surrogate(self._surrogates, values.choice(form, "form", FORMS))

    def checks(self, form: str = "auto", *, below: Limits = None, above: Limits = None) -> CheckRuns:
        """Run the model up to 8 more times, near the study's limits or those given here."""
        limits, settings = self._limits(below, above), Settings().changed({"form": form})
        with closing(self._runner):
            checks = run_checks(self._surrogates, self._runner, limits, settings.form)
        if checks is None:
            raise InputError(
                "the run sheet has no results for these check runs. Add them with study.plan(...), and fill them in."
            )
        return CheckRuns(checks, limits)

    def failure(
        self,
        *,
        below: Limits = None,
        above: Limits = None,
        form: str = "auto",
        m: int = 3,
        checks: bool = True,
        refine: bool = False,
        refine_runs: int = 60,
    ) -> Failure:
        """The probability at the study's limits or those given here, each with its verdict."""
        limits, chosen = (
            self._limits(below, above),
            Settings().changed({"form": form, "m": m, "refine_runs": refine_runs}),
        )
        if not limits:
            raise InputError(f"{self._cuts.response.name} has no limit. Give one, as in out.failure(below=100).")
        budget = chosen.refine_runs if refine else 0
        with closing(self._runner):
            return Failure(assess(self._surrogates, limits, self._runner, chosen.form, chosen.m, checks, budget))

    def _limits(self, below: Limits, above: Limits) -> Sequence[Limit]:
        return read_limits(below, above) or self._cuts.response.limits

    def _shown(self) -> Block:
        return Document(*(self[name].table() for name in self))

    def table(self, full: bool | None = None) -> Table:
        """With many inputs, one row an input; `full=True` gives every trial."""
        cuts = self._cuts
        if full is None:
            full = len(cuts.names) <= MOST_INPUTS_IN_FULL
        name, rho, theta = cuts.response.name, cuts.rho.tolist(), cuts.theta.tolist()
        rows: list[list[Cell]] = []
        if not full:
            rows = [[cuts.names[i], *row, rho[i], theta[i]] for i, row in enumerate(cuts.values.tolist())]
            columns = ["Varied", *(f"Point {j + 1}" for j in range(cuts.design.points)), "Mean ρᵢ", "Mean square θᵢ"]
            note = f"At the cut point h₀ = {number(cuts.h0, self._digits)}."
            return Table(f"Output grid of {cuts.response.heading}, one row an input", columns, rows, note=note)
        for (i, j), value in np.ndenumerate(cuts.values):
            w, h, first = float(cuts.design.weights[i, j]), float(value), j == 0
            rows.append(
                [
                    cuts.names[i],
                    len(rows) + 1,
                    significant(w),
                    h,
                    w * h,
                    rho[i] if first else None,
                    w * h * h,
                    theta[i] if first else None,
                ]
            )
        rows.append(["Cut point", len(rows) + 1, None, cuts.h0, None, None, None, None])
        columns = ["Varied", "Trial", "wⱼ", cuts.response.heading, f"wⱼ × {name}", "ρᵢ", f"wⱼ × {name}²", "θᵢ"]
        note = "ρᵢ is the mean of the cut function and θᵢ its mean square."
        return Table(f"Output grid of {name}", columns, rows, grouped=True, note=note, key_columns=2)

    @property
    def _digits(self) -> int:
        return digits_to_resolve(self._cuts.h0, float(np.abs(self._cuts.changes).max()), 7)

    @property
    def _ranking(self) -> list[int]:
        return np.argsort(-self._cuts.central_moments(2, np.abs(self._cuts.changes).max() or 1), kind="stable").tolist()

    def explain(self) -> Document:
        if len(self) > 1:
            return Document(*(block for name in self for block in self[name].explain()))
        cuts, top, digits = self._cuts, self._ranking[0], self._digits
        response = cuts.response
        parts: list[Block | str] = []
        formula = self._runner.model.formulas.get(response.name)
        known = {
            name: float(np.ravel(v)[0]) for name, v in self._runner.model.quantities(cuts.design.centre[None]).items()
        }
        if formula is not None and formula.names <= known.keys() and len(formula.text) < _LONGEST_SUBSTITUTED:
            steps = typeset(formula.tree), typeset(formula.tree, known), latex.num(cuts.h0, digits)
            parts = [
                "Each trial is one run of the model. At the cut point:",
                Equation("h_0", *steps, unit=response.unit),
            ]
        terms = [
            (latex.num(w), latex.factor(h, digits))
            for w, h in zip(cuts.design.weights[top], cuts.values[top], strict=True)
        ]
        return Document(
            *parts,
            f"The mean and mean square of each cut function are weighted sums. For {cuts.names[top]}:",
            Equation(
                r"\rho_i",
                r"\sum_{j=1}^{L} w_j h_{ij}",
                latex.series([rf"{w} \times {h}" for w, h in terms]),
                latex.num(cuts.rho[top], digits),
                unit=response.unit,
            ),
            Equation(
                r"\theta_i",
                r"\sum_{j=1}^{L} w_j h_{ij}^2",
                latex.series([rf"{w} \times {{{h}}}^2" for w, h in terms]),
                latex.num(cuts.theta[top], digits),
            ),
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """The cut functions that vary most."""
        cuts, drawn = self._cuts, self._ranking[:_MOST_CURVES]
        ax = figures.axes(ax, "Standard normal score of the varied input", cuts.response.heading)
        for colour, marker, index in zip(figures.COLOURS, "osD^vP<>", drawn, strict=False):
            scores = cuts.design.scores[index]
            near = np.abs(scores) < 4.5
            u = np.linspace(scores[near][0], scores[near][-1], 60)
            ax.plot(u, cuts.h0 + self._surrogates.smooth[index](u), color=colour, linewidth=1.2)
            ax.plot(
                scores[near],
                cuts.values[index, near],
                marker,
                color=colour,
                markersize=4.5,
                label=figures.literal(cuts.names[index], figures.NAME_WIDTH),
            )
        title = f"{len(drawn)} of {len(cuts.names)}" if len(drawn) < len(cuts.names) else None
        return figures.legend(ax, title=title, loc="center left", bbox_to_anchor=(1, 0.5))
