"""The output grid step, from which every later step follows."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

from mdrm_nb.display.blocks import Block, Document
from mdrm_nb.display.figures import Axes
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Table
from mdrm_nb.errors import AnalysisError, InputError, listed
from mdrm_nb.inputs import values
from mdrm_nb.mdrm.assumed import ASSUMABLE, assume
from mdrm_nb.mdrm.choices import FORMS, MOST_MOMENTS
from mdrm_nb.mdrm.cuts import Cuts
from mdrm_nb.mdrm.maxent import MaxEntDensity
from mdrm_nb.methods.multiplicative import assess_one
from mdrm_nb.methods.problem import Problem
from mdrm_nb.reliability.assessment import Assessment
from mdrm_nb.runs.response import Limit, read_limits
from mdrm_nb.steps.assumed import Assumed, ShapeChoice
from mdrm_nb.steps.check_runs import CheckRuns
from mdrm_nb.steps.cut_display import cut_plot, cut_table, cut_working, values_by_input
from mdrm_nb.steps.failure import Failure
from mdrm_nb.steps.keyed import Keyed
from mdrm_nb.steps.maxent import MaxEnt, MaxEntSeries
from mdrm_nb.steps.moments import Moments
from mdrm_nb.steps.sensitivity import Sensitivity
from mdrm_nb.steps.surrogate import Surrogate
from mdrm_nb.surrogate.cut_model import CutModel

MOST_INPUTS_IN_FULL = 10
Limits = float | Sequence[float] | None


class OutputGrid(Step, Keyed[str, "OutputGrid"]):
    """The results of the model on the grid, from `grid.evaluate()`. Every later step is computed from these results.

    The output grid is a mapping. If there are several responses, `out[name]` selects one of them.

    References
    ----------
    Balomenos (2015), Table 3.5 and equations 3.15 and 3.18.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    >>> out = study.input_grid().evaluate()
    >>> out.responses, round(out.h0, 3), round(out.cuts["R"][0], 3)  # 25 - 10, and 15 - 4 √(5 + √10)
    (('Y',), 15.0, 3.572)
    >>> working = out.explain()
    """

    def __init__(self, grids: Mapping[str, CutModel], problem: Problem) -> None:
        self._grids = grids
        self._problem = problem
        self._items = {
            name: OutputGrid({name: grid}, problem) if len(grids) > 1 else self for name, grid in grids.items()
        }

    @property
    def responses(self) -> tuple[str, ...]:
        """The responses' names."""
        return tuple(self)

    @property
    def _surrogates(self) -> CutModel:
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
        return values_by_input(self._cuts)

    def moments(self, form: str = "product") -> Moments:
        """Find the response's moments from those of its cut functions, with no new run.

        Parameters
        ----------
        form
            "product", as published, or "sum". The product needs a response that is positive in every run.

        Returns
        -------
        Moments
            With `mean`, `std`, `cov`, `skewness` and `kurtosis`. They omit interactions that are not in the form.

        References
        ----------
        Balomenos (2015), equation 3.10 for the product and 3.7 for the sum.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"a": md.Lognormal(2, cov=0.1), "b": md.Lognormal(3, cov=0.2)}, "a * b")
        >>> moments = study.input_grid().evaluate().moments()
        >>> round(moments.mean, 3), round(moments.cov, 4)  # 2 × 3, and √(1.01 × 1.04 - 1)
        (6.0, 0.2245)
        """
        return Moments(self._cuts, values.choice(form, "form", FORMS))

    def sensitivity(self, form: str = "product") -> Sensitivity:
        """Compute the Sobol' indices, which are the contributions of the inputs to the variance. No new run is needed.

        Parameters
        ----------
        form
            "product", as published, or "sum". The product needs a response that is positive in every run.

        Returns
        -------
        Sensitivity
            With `primary` and `total` by input. The interactions are assumed by the form, not measured.

        References
        ----------
        Balomenos (2015), equations 3.40 and 3.52.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
        >>> round(study.input_grid().evaluate().sensitivity("sum").primary["R"], 3)  # 4² / (4² + 3²)
        0.64
        """
        return Sensitivity(self._cuts, values.choice(form, "form", FORMS))

    def maxent(self, m: int = 3) -> MaxEnt:
        """Fit the maximum entropy (MaxEnt) density to fractional moments of the product form.

        Parameters
        ----------
        m
            The number of fractional moments, 1 to 6.

        Returns
        -------
        MaxEnt
            The density. It contains every error of the product form, and no run tests its tails.

        Raises
        ------
        AnalysisError
            If the response is not positive in every run, or no density both fits and decays in its tails.

        References
        ----------
        Inverardi and Tagliani (2003); Balomenos (2015), equation 3.22.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"a": md.Lognormal(2, cov=0.1), "b": md.Lognormal(3, cov=0.2)}, "a * b")
        >>> round(float(study.input_grid().evaluate().maxent(m=2).ppf(0.5)), 2)  # 6 / √(1.01 × 1.04)
        5.85
        """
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
        """Fit MaxEnt with increasing numbers of moments, to find where the entropy stops decreasing.

        Parameters
        ----------
        most
            The greatest number of fractional moments, 1 to 6.

        Returns
        -------
        MaxEntSeries
            The fits by m, leaving out any that has no solution.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"a": md.Lognormal(2, cov=0.1), "b": md.Lognormal(3, cov=0.2)}, "a * b")
        >>> list(study.input_grid().evaluate().maxent_series(most=2))
        [1, 2]
        """
        orders = range(1, values.whole(most, "most", 1, MOST_MOMENTS) + 1)
        return MaxEntSeries([density for m in orders if (density := self._surrogates.maxent.best(m))])

    def assume(self, family: str, form: str = "product") -> Assumed:
        """Fit a standard distribution to the mean and standard deviation of the response (MDRM-G).

        Parameters
        ----------
        family
            "normal", "lognormal", "gumbel" or "weibull".
        form
            "product", as published, or "sum". The product needs a response that is positive in every run.

        Returns
        -------
        Assumed
            The distribution. Its tails are those of the assumed family, and may differ from the true tails.

        References
        ----------
        Van Coile et al. (2017), equation 23.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"a": md.Lognormal(2, cov=0.1), "b": md.Lognormal(3, cov=0.2)}, "a * b")
        >>> round(float(study.input_grid().evaluate().assume("lognormal").ppf(0.5)), 3)  # 6 / √(1.01 × 1.04)
        5.854
        """
        response = self._cuts.response
        return Assumed(assume(values.choice(family, "family", ASSUMABLE), self.moments(form), response.name), response)

    def choose_shape(self, m: int = 3) -> ShapeChoice:
        """Compare each MDRM-G family with the MaxEnt density.

        Parameters
        ----------
        m
            The number of fractional moments, 1 to 6.

        Returns
        -------
        ShapeChoice
            With `similar` by family, and the `preferred` distribution.

        References
        ----------
        Van Coile et al. (2017), Table 6. The criteria for "similar" are an addition of this package.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"a": md.Lognormal(2, cov=0.1), "b": md.Lognormal(3, cov=0.2)}, "a * b")
        >>> study.input_grid().evaluate().choose_shape().preferred.family
        'lognormal'
        """
        density = self._density(m)
        moments = self.moments()
        name = self._cuts.response.name
        possible = [family for family in ASSUMABLE if family != "weibull" or 1e-4 <= (moments.cov or 0) <= 1e3]
        return ShapeChoice(density, [assume(family, moments, name) for family in possible])

    def surrogate(self, form: str = "product") -> Surrogate:
        """Compute the distribution of the sum or product of the interpolated cuts. No new run is needed.

        Parameters
        ----------
        form
            "product", as published, or "sum". The product needs a response that is positive in every run.

        Returns
        -------
        Surrogate
            The distribution. The accuracy of the form is not tested; use `checks` to test it.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
        >>> round(float(study.input_grid().evaluate().surrogate("sum").cdf(10)), 3)  # Φ(-1)
        0.159
        """
        return Surrogate(self._surrogates, values.choice(form, "form", FORMS))

    def checks(self, form: str | None = None, *, below: Limits = None, above: Limits = None) -> CheckRuns:
        """Run the model up to 8 more times, in the tails, to test the surrogate there.

        Parameters
        ----------
        form
            "product", "sum", or "auto" for the form with the smaller residuals. None selects the study's setting.
        below, above
            A limit or a list of limits beyond which the response fails. If either is given, the study's limits are not
            used.

        Returns
        -------
        CheckRuns
            The runs, their residuals and the corrected distribution. The runs test only the region around them.

        Raises
        ------
        InputError
            If the results come from a run sheet that lacks these runs.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
        >>> study.input_grid().evaluate().checks(below=2).form
        'sum'
        """
        limits = self._limits(below, above)
        found, _ = self._assess(limits, None, form=form, checks=True, refine=False, confirm=False)
        checks = Failure(found).checks
        if self._cuts.constant:
            raise self._cuts.no_spread()
        if checks is None:
            raise InputError(
                "the run sheet has no results for these check runs. Add them with study.plan(...), and fill them in."
            )
        return checks

    def failure(
        self,
        *,
        below: Limits = None,
        above: Limits = None,
        form: str | None = None,
        m: int | None = None,
        checks: bool | None = None,
        refine: bool | None = None,
        refine_runs: int | None = None,
        confirm: bool | None = None,
        confirm_runs: int | None = None,
        failed_runs: str | None = None,
        seed: int | None = None,
        budget: int | None = None,
        black_box: bool | None = None,
    ) -> Failure:
        """Find the probability of failure at each limit, with its verdict.

        A setting that is None takes its value from the study, or otherwise its default, as in `study.analyze()`.

        Parameters
        ----------
        below, above
            A limit or a list of limits beyond which the response fails. If either is given, the study's limits are not
            used.
        form
            "product", "sum", or "auto" to choose from the results of the runs.
        m
            The number of fractional moments, 1 to 6, of the MaxEnt fit that is shown for comparison.
        checks
            Make up to 8 check runs, without which probabilities are unchecked.
        refine
            Add runs at each limit until its probability converges (adaptive sampling).
        refine_runs
            The largest number of runs that refinement may add at a limit.
        confirm
            Refine, then sample the model until each 95% interval is narrow.
        confirm_runs
            The largest number of runs that sampling may add for a limit.
        failed_runs
            "failure" if a run that does not finish is a collapse, or "error".
        seed
            The seed of the random numbers for refinement and sampling.
        budget
            The largest number of model runs, including the grid. The analysis stops earlier if every probability is
            accurate enough.
        black_box
            Treat a formula as an expensive model, which is evaluated only in counted runs.

        Returns
        -------
        Failure
            One `Probability` for each limit. Even `checked` does not exclude a failure mode that no run reached.

        Raises
        ------
        InputError
            If there is no limit, here or in the study.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
        >>> failure = study.input_grid().evaluate().failure(below=[0, 5])
        >>> [round(entry.beta, 2) for entry in failure]  # (15 - limit) / 5
        [3.0, 2.0]
        """
        if not (limits := self._limits(below, above)):
            raise InputError(f"{self._cuts.response.name} has no limit. Give one, as in out.failure(below=100).")
        found, notes = self._assess(
            limits,
            self._problem.settings.budget,
            budget=budget,
            black_box=black_box,
            form=form,
            m=m,
            checks=None if checks is None else bool(checks),
            refine=None if refine is None else bool(refine),
            refine_runs=refine_runs,
            confirm=confirm,
            confirm_runs=confirm_runs,
            failed_runs=failed_runs,
            seed=seed,
        )
        return Failure(found, notes)

    def _assess(
        self, limits: Sequence[Limit], usual_budget: int | None, **settings: Any
    ) -> tuple[Assessment, list[str]]:
        given = {key: value for key, value in settings.items() if value is not None}
        problem = replace(self._problem, settings=replace(self._problem.settings, budget=usual_budget).changed(given))
        response = replace(self._cuts.response, limits=tuple(limits), fractiles=())
        with closing(problem.runner):
            return assess_one(problem, self._cuts.design, response)

    def _limits(self, below: Limits, above: Limits) -> Sequence[Limit]:
        return read_limits(below, above) or self._cuts.response.limits

    def _shown(self) -> Block:
        return Document(*(self[name].table() for name in self))

    def table(self, full: bool | None = None) -> Table:
        """Each trial's result and weight, with each cut function's mean and mean square.

        Parameters
        ----------
        full
            True gives one row for each trial, and False one row for each input. None means True for up to ten inputs.

        Returns
        -------
        Table
            To show or to export.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
        >>> len(study.input_grid().evaluate().table(full=True).rows)  # 2 × 5 + 1
        11
        """
        cuts = self._cuts
        if full is None:
            full = len(cuts.names) <= MOST_INPUTS_IN_FULL
        return cut_table(cuts, full)

    def explain(self) -> Document:
        """The run at the cut point, and the mean and mean square of the cut that varies most."""
        if len(self) > 1:
            return Document(*(block for name in self for block in self[name].explain()))
        return cut_working(self._cuts, self._problem.runner.model)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the cut functions that vary most: the runs, and the curves through them.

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
        >>> study = md.Study({"a": md.Lognormal(2, cov=0.1), "b": md.Lognormal(3, cov=0.2)}, "a * b")
        >>> ax = study.input_grid().evaluate().plot()
        """
        return cut_plot(self._surrogates, ax)
