"""The `Study` class, which holds the inputs, the model and the settings, and starts each analysis."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType
from typing import Any

from mdrm_nb.arrays import Array
from mdrm_nb.display.blocks import Document, Heading
from mdrm_nb.display.step import View
from mdrm_nb.errors import InputError, listed, located
from mdrm_nb.files import write_whole
from mdrm_nb.mdrm.design import Design
from mdrm_nb.methods.dispatch import apply_method, apply_several
from mdrm_nb.methods.multiplicative import refuse_small_budget
from mdrm_nb.methods.problem import Problem
from mdrm_nb.methods.settings import settings_in
from mdrm_nb.methods.sweep import checked_values, sweep
from mdrm_nb.runs.earlier import EarlierRuns
from mdrm_nb.runs.options import KEYS as RUN_KEYS
from mdrm_nb.runs.options import StorePath, read_run_options
from mdrm_nb.runs.progress import Progress
from mdrm_nb.runs.sheets.sheet_solver import SheetSolver
from mdrm_nb.steps.comparison import Comparison
from mdrm_nb.steps.distributions import Distribution
from mdrm_nb.steps.gauss_points import GaussPoints
from mdrm_nb.steps.input_grid import InputGrid
from mdrm_nb.steps.keywords import collects_keywords, known_keywords
from mdrm_nb.steps.optimum import Optimum
from mdrm_nb.steps.random_field import RandomField
from mdrm_nb.steps.result import Result, present
from mdrm_nb.steps.shared_help import shared_help
from mdrm_nb.steps.sweep import Sweep
from mdrm_nb.steps.variables import Variables
from mdrm_nb.study import changes as dotted
from mdrm_nb.study import shared
from mdrm_nb.study.arguments import model_table, response_tables
from mdrm_nb.study.definition import Definition
from mdrm_nb.study.hashing import study_hash
from mdrm_nb.study.model_step import describe_model
from mdrm_nb.study.plan import Plan, write_plan
from mdrm_nb.study.reuse import ReuseReader, as_source
from mdrm_nb.study.sheet_record import StudyRecord
from mdrm_nb.study.writer import study_text

Tables = Mapping[str, Any]
_NO_KEYWORDS: Mapping[str, Any] = MappingProxyType({})


class Study(View):
    """A model and its uncertain inputs (basic random variables). A study is immutable; `changed` makes a new one.

    Parameters
    ----------
    inputs
        Names and their distributions, from this package or from `scipy.stats`.
    model
        A formula, a dict of formulas by response, or a function whose parameters are named after the inputs, constants
        and derived quantities. A function returns a number, or a dict for several responses. With no model, the results
        come from a run sheet: see `plan`.
    responses
        Their names, or for each its `formula`, `unit`, `description`, `fails_below`, `fails_above`, `target_beta`,
        `period`, `fractiles`, `along` and `at`, as in a study file. One unnamed response is called "Y".
    constants
        Names and their fixed values, or tables like `{"value": 7.0, "unit": "m", "description": "Span"}`.
    derived
        Names and their formulas, evaluated in order before the model. A table has "formula" in place of "value".
    correlations
        Pearson correlations, like `{("fc", "d"): 0.3}`.
    method
        The settings that `analyze` takes, like `{"name": "mdrm", "points": 7}`.
    title, description
        The title and description at the start of a report.
    unit
        The unit of the response, if there is only one. It is a label; nothing is converted.
    fails_below, fails_above
        A limit or a list of limits beyond which the only response fails.
    vectorized
        True if the function takes arrays and returns one value for each element.
    systems
        Responses in series or in parallel, like `{"wall": {"any": ["sliding", "bearing"]}}`. With "all" every part must
        fail. A part is a response with one limit, or an earlier system.
    target_beta
        The reliability index that the only response should reach at each of its limits.
    fractiles
        Probabilities at which to give the only response's value, like `[0.05]` for a characteristic resistance.
    fields
        Names and their `RandomField`. A model function receives each field as a function of position. With a field,
        `inputs` may be empty.
    groups
        Groups of inputs that share one sensitivity index, like `{"Section": ["b", "h"], "Steel": ["fy*"]}`.
    reuse
        Earlier runs of the same model, as for `analyze`.
    optimize, sweep
        The tables of those names in a study file.
    axes
        Names and their increasing values, like `{"t": [1, 2, 5]}`, or tables with `first`, `last`, `count` and `unit`.
    along
        The axis along which the only response is a curve. A function that names the axis gets its values as an array.
    period
        The reference period of the only response's target, like "50 years". It is a label.
    evidence
        What was observed, like `[{"survived": "H"}, {"measured": "strain", "value": 412, "error": 20}]`.
    workbook
        An Excel workbook to use in place of `model`. Each quantity is written to the cell that has its name in Excel.
    cells
        The cells of quantities and responses that have no defined name in the workbook, like `{"fy": "Girder!B4"}`.

    Raises
    ------
    InputError
        If anything given is wrong. The message names the place and the correction.

    Notes
    -----
    The attributes `definition` and `record` are for use inside the package, and may change.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    >>> round(study.analyze()["Y"].failure[0].beta, 2)  # (25 - 10) / √(4² + 3²)
    3.0
    >>> variables = study.variables()
    """

    def __init__(
        self,
        inputs: Mapping[str, Any],
        model: str | Mapping[str, str] | Callable[..., Any] | None = None,
        *,
        responses: Mapping[str, Any] | Sequence[str] | None = None,
        constants: Mapping[str, float | Mapping[str, Any]] | None = None,
        derived: Mapping[str, str | Mapping[str, str]] | None = None,
        correlations: Mapping[tuple[str, str], float] | Sequence[Mapping[str, Any]] | None = None,
        method: Mapping[str, Any] | None = None,
        title: str = "",
        description: str = "",
        unit: str | None = None,
        fails_below: float | Sequence[float] | None = None,
        fails_above: float | Sequence[float] | None = None,
        vectorized: bool = False,
        systems: Mapping[str, Mapping[str, Any]] | None = None,
        target_beta: float | None = None,
        fractiles: float | Sequence[float] | None = None,
        fields: Mapping[str, RandomField | Mapping[str, Any]] | None = None,
        groups: Mapping[str, str | Sequence[str]] | None = None,
        reuse: Any = None,
        optimize: Mapping[str, Any] | None = None,
        sweep: Mapping[str, Any] | None = None,
        axes: Mapping[str, Any] | None = None,
        along: str | None = None,
        period: str | None = None,
        evidence: Sequence[Mapping[str, Any]] | None = None,
        workbook: str | os.PathLike[str] | None = None,
        cells: Mapping[str, str] | None = None,
    ) -> None:
        shortcuts = {"unit": unit, "fails_below": fails_below, "fails_above": fails_above}
        shortcuts |= {"target_beta": target_beta, "fractiles": fractiles, "along": along, "period": period}
        data = {
            "title": title,
            "description": description,
            "inputs": inputs,
            "fields": fields,
            "axes": axes,
            "constants": constants,
            "derived": derived,
            "responses": response_tables(model, responses, {k: v for k, v in shortcuts.items() if v is not None}),
            "model": model_table(model, vectorized, workbook, cells),
            "systems": systems,
            "method": method,
            "correlations": correlations,
            "groups": groups,
            "evidence": evidence,
            "optimize": optimize,
            "sweep": sweep,
        }
        changes = {} if reuse is None else {"model.reuse": reuse}
        self._define({key: value for key, value in data.items() if value is not None}, changes, Path.cwd(), "")

    @classmethod
    def from_tables(
        cls, tables: Tables, changes: Tables, folder: Path, origin: str, written: Tables | None = None
    ) -> Study:
        """Build a study from the tables of a study file, with the `changes` applied.

        `origin` names the file in messages. `written` are the `tables` before any earlier change.
        """
        study = cls.__new__(cls)
        study._define(tables, changes, folder, origin, written)  # noqa: SLF001 (a second constructor)
        return study

    def _define(
        self, tables: Tables, changes: Tables, folder: Path, origin: str, written: Tables | None = None
    ) -> None:
        self._folder = folder
        self._origin = origin
        self._earlier: dict[bool, EarlierRuns | None] = {}
        changes = {key: as_source(value) if key == "model.reuse" else value for key, value in changes.items()}
        with located(origin) if origin else nullcontext():
            data = dotted.changed(tables, changes)
            self.definition = Definition(data, folder, dotted.settings_kept(tables, changes))
        self._tables = _copied(data)
        self._written = written or _copied(tables)
        self.record = StudyRecord(self.definition, self._tables, self._written, folder)
        if isinstance(solver := self.definition.model.solver, SheetSolver):
            solver.record = self.record
        if self.definition.inputs.correlations and not isinstance(data["correlations"], list):
            pairs = self.definition.inputs.correlations
            self._tables["correlations"] = [{"between": list(pair.between), "value": pair.value} for pair in pairs]

    @property
    def title(self) -> str:
        """The title given, or else the file's name, or else "Study"."""
        return self.definition.title or Path(self._origin).stem or "Study"

    @property
    def inputs(self) -> Mapping[str, Distribution]:
        """Each input's distribution, by name."""
        return MappingProxyType(self.definition.distributions)

    @property
    def fields(self) -> Mapping[str, RandomField]:
        """Each random field, by name. Its modes are inputs of the grid, but are not in `inputs`."""
        return MappingProxyType(self.definition.fields)

    @property
    def constants(self) -> Mapping[str, float]:
        """Each constant's value, by name."""
        return MappingProxyType(self.definition.model.constants)

    @property
    def hash(self) -> str:
        """The SHA-256 hash of everything that affects the results. It excludes titles, descriptions and file layout."""
        return study_hash(self.definition, self.earlier_runs(self.definition.settings.black_box))

    def changed(self, changes: Mapping[str, Any]) -> Study:
        """Make a new study that differs from this one.

        Parameters
        ----------
        changes
            New values by dotted key of the study file, like `{"inputs.fc.mean": 35, "method.points": 7}`.

        Returns
        -------
        Study
            The new study. The original is not changed.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
        >>> study.changed({"inputs.R.mean": 30}).inputs["R"].mean, study.inputs["R"].mean
        (30.0, 25.0)
        """
        return self.from_tables(self._tables, changes, self._folder, self._origin, self._written)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the study as a study file.

        Parameters
        ----------
        path
            The path of the TOML file. An existing file is replaced.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
        >>> study.save("margin.toml")
        >>> md.load("margin.toml").hash == study.hash
        True
        """
        write_whole(
            Path(path), study_text(self._tables, self.inputs, self._folder, Path(path).resolve().parent).encode()
        )

    def variables(self) -> Variables:
        """The first step: the inputs and their correlations, as `Variables`."""
        return Variables(self.definition.inputs)

    def gauss_points(self, points: int | None = None, scheme: str | None = None) -> GaussPoints:
        """Find the Gauss points and weights that the grid uses.

        Parameters
        ----------
        points, scheme
            As for `input_grid`.

        Returns
        -------
        GaussPoints
            The Gauss points and weights of each input.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
        >>> study.gauss_points(points=3).table().to_dataframe()["Weight wⱼ"].round(4).tolist()  # 1/6, 2/3, 1/6
        [0.1667, 0.6667, 0.1667]
        """
        return self.input_grid(points, scheme).gauss_points()

    def input_grid(self, points: int | None = None, scheme: str | None = None) -> InputGrid:
        """List the model runs that M-DRM needs, without making them.

        Parameters
        ----------
        points
            The number of Gauss points for each input, 2 to 30. None means the study's setting, or else 5.
        scheme
            The position of the cut point: "median" or "mean". None means the study's setting, or else "median".

        Returns
        -------
        InputGrid
            The input values of each run. Its `evaluate()` runs the model.

        Raises
        ------
        InputError
            If a parameter is epistemic, since there is then a grid for each of its values.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
        >>> study.input_grid(points=7).runs  # 2 × (7 - 1) + 1
        13
        """
        definition = self.definition
        design = self._design(points, scheme)
        return InputGrid(
            design,
            definition.model,
            definition.responses,
            definition.settings,
            definition.truncations,
            self._usual_store,
        )

    def _design(self, points: int | None, scheme: str | None) -> Design:
        definition = self.definition
        if definition.inputs.epistemic:
            raise InputError(
                f"{listed(definition.inputs.epistemic)} is epistemic, so there is one grid for each of its values. "
                "Use study.analyze(), or give it a fixed value with study.changed(...)."
            )
        given = {key: value for key, value in {"points": points, "scheme": scheme}.items() if value is not None}
        chosen = definition.settings.changed(given)
        return Design(definition.inputs, chosen.point_count(), chosen.scheme)

    def with_results(self, sheet: str | os.PathLike[str]) -> Study:
        """Make the same study with its results taken from a run sheet, in place of any model.

        Parameters
        ----------
        sheet
            A sheet that `plan` wrote, with the results filled in.

        Returns
        -------
        Study
            The new study. Only M-DRM can analyse it.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> import pandas
        >>> study = md.Study({"X": md.Normal(10, 2)}, responses=["Y"])
        >>> runs = pandas.read_csv(study.plan("filled.csv").path)
        >>> runs.assign(Y=3 * runs["X"]).to_csv("filled.csv", index=False)
        >>> round(study.with_results("filled.csv").analyze()["Y"].moments.std, 3)
        6.0
        """
        if not os.path.isfile(sheet):
            raise InputError(f"{sheet}: there is no such file. Check the run sheet's path.")
        return self.changed({"model.results": sheet})

    def plan(
        self,
        path: str | os.PathLike[str],
        results: str | os.PathLike[str] | None = None,
        *,
        refine: bool | None = None,
        confirm: bool | None = None,
        budget: int | None = None,
        reuse: Any = None,
    ) -> Plan:
        """Write the required runs to a run sheet, or add to a sheet the runs that it lacks.

        Plan once for the grid, fill in the results, and plan again for the check runs. Entered results are never
        overwritten. With `reuse`, the sheet has no grid, and holds only the runs that would check the answer.

        Parameters
        ----------
        path
            The sheet, ending in .xlsx, .ods or .csv. If it exists, rows are added to it.
        results
            A filled sheet to start from, if that is not the one at `path`.
        refine, confirm
            Continue after the check runs, and add one round of runs each time the sheet is filled in. None means the
            study's setting.
        budget
            Add rounds of runs until every result is accurate enough, up to this total number of rows.
        reuse
            Earlier runs, as for `analyze`.

        Returns
        -------
        Plan
            What was written, and how many rows have no result yet.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, responses=["margin"])
        >>> study.plan("runs.csv").to_fill  # 2 × (5 - 1) + 1
        9
        """

        asked = {"refine": refine, "confirm": confirm, "budget": budget}
        given = {key: value for key, value in asked.items() if value is not None}
        if reuse is not None or self.definition.reuse is not None:
            if results is not None:
                raise InputError(
                    "with reuse, plan adds to the sheet that it writes. Give that sheet as the output only, and not "
                    "as results."
                )
            return shared.plan_checks(self._given(None, reuse), Path(path), given)

        def check_points(sheet: Path) -> list[Array]:
            problem = self.with_results(sheet).problem({"progress": False, **given})
            apply_method("mdrm", problem)
            return problem.runner.sheet.wanted if problem.runner.sheet else []

        source = None if results is None else Path(results)
        settings = self.definition.settings.changed(given)
        design = self._design(None, None)
        refuse_small_budget(settings.budget, design.run_count)
        adaptive = settings.refine or settings.confirm or settings.budget is not None
        return write_plan(Path(path), source, design, self.definition.outputs, self.record, check_points, adaptive)

    @known_keywords
    @shared_help
    @collects_keywords
    def analyze(
        self, method: str | None = None, *, results: str | os.PathLike[str] | None = None, reuse: Any = None,
        points: int | None = None, scheme: str | None = None, form: str | None = None, m: int | None = None,
        budget: int | None = None, black_box: bool | None = None,
        checks: bool | None = None, refine: bool | None = None, refine_runs: int | None = None,
        confirm: bool | None = None, confirm_runs: int | None = None, failed_runs: str | None = None,
        samples: int | None = None, sampling: str | None = None, seed: int | None = None,
        outer_samples: int | None = None, order: int | None = None, step: float | None = None,
        store: StorePath = None, jobs: int = 1, executor: Any = None, progress: Progress = True,
        compare: Sequence[str] | None = None, reference: str | None = None, name: str | None = None,
        _keywords: Mapping[str, Any] = _NO_KEYWORDS,
    ) -> Result:  # fmt: skip
        """Carry out the whole analysis with one method.

        A setting that is None takes the study's value, or else the default. A setting with no effect gives a warning.

        Parameters
        ----------
        results
            A filled run sheet to take the results from, in place of the model.
        name
            The name of `method` in a study file. If both are given, `method` is used.

        Returns
        -------
        Result
            The results for each response by name, with `runs` and `warnings`. Read the `verdict` of each probability,
            because only mdrm and monte-carlo check the accuracy of their probabilities.

        Raises
        ------
        InputError
            If a setting is wrong.
        AnalysisError
            If the model fails, or the method can give no answer.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
        >>> answer = study.analyze(points=7)["Y"]
        >>> round(answer.moments.std, 3), round(answer.failure[0].beta, 2), answer.failure[0].verdict
        (5.0, 3.0, 'checked')
        """
        problem = self._given(results, reuse).problem({**_keywords, "method": method})
        with closing(problem.runner):
            chosen = problem.settings
            found = {} if chosen.name == "compare" else {chosen.name: apply_method(chosen.name, problem)}
            if found and not chosen.compare:
                return present(found[chosen.name])
            comparison = Comparison(apply_several(problem, found), present)
        return present(comparison.leading(), comparison)

    @known_keywords
    @shared_help
    @collects_keywords
    def compare(
        self, methods: Sequence[str] | None = None, *, reference: str | None = None,
        points: int | None = None, scheme: str | None = None, form: str | None = None, m: int | None = None,
        budget: int | None = None, black_box: bool | None = None,
        checks: bool | None = None, refine: bool | None = None, refine_runs: int | None = None,
        confirm: bool | None = None, confirm_runs: int | None = None, failed_runs: str | None = None,
        samples: int | None = None, sampling: str | None = None, seed: int | None = None,
        outer_samples: int | None = None, order: int | None = None, step: float | None = None,
        store: StorePath = None, jobs: int = 1, executor: Any = None, progress: Progress = True,
        compare: Sequence[str] | None = None, name: str | None = None,
        _keywords: Mapping[str, Any] = _NO_KEYWORDS,
    ) -> Comparison[Result]:  # fmt: skip
        """Apply several methods, and compare their results.

        A setting that is None takes the study's value, or else the default.

        Parameters
        ----------
        methods
            The names of the methods, as for `analyze`. None means those in the study's `compare`, or else all.
        reference
            The method against which errors are measured. None means the study's setting. If there is none, it is
            monte-carlo if that is among the methods, and otherwise the first method.
        compare
            The name of `methods` in a study file. If both are given, `methods` is used.
        name
            Has no effect here.

        Returns
        -------
        Comparison
            Each method's result by name. If a method gives no result, the reason is in `refusals`.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
        >>> comparison = study.compare(["mdrm", "form"])
        >>> [round(result["Y"].failure[0].beta, 2) for result in comparison.values()]
        [3.0, 3.0]
        """
        problem = self.problem({**_keywords, "name": "compare", "compare": compare if methods is None else methods})
        with closing(problem.runner):
            return Comparison(apply_several(problem, {}), present)

    @known_keywords
    @shared_help
    @collects_keywords
    def sweep(
        self, key: str, values: Iterable[float], *, target: float | None = None, response: str | None = None,
        side: str | None = None, method: str | None = None, results: str | os.PathLike[str] | None = None,
        reuse: Any = None,
        points: int | None = None, scheme: str | None = None, form: str | None = None, m: int | None = None,
        budget: int | None = None, black_box: bool | None = None,
        checks: bool | None = None, refine: bool | None = None, refine_runs: int | None = None,
        confirm: bool | None = None, confirm_runs: int | None = None, failed_runs: str | None = None,
        samples: int | None = None, sampling: str | None = None, seed: int | None = None,
        outer_samples: int | None = None, order: int | None = None, step: float | None = None,
        store: StorePath = None, jobs: int = 1, executor: Any = None, progress: Progress = True,
        compare: Sequence[str] | None = None, reference: str | None = None, name: str | None = None,
        _keywords: Mapping[str, Any] = _NO_KEYWORDS,
    ) -> Sweep:  # fmt: skip
        """Make a parametric study: find the reliability index at several values, and the value that meets a target.

        With M-DRM, the runs of an expensive model are shared between the values. A setting that is None takes the
        study's value, or else the default.

        Parameters
        ----------
        key
            The dotted key of the study file to vary, like "constants.k" or "inputs.R.mean".
        values
            The values to try. They are sorted, and repeats count once.
        target
            The target reliability index. The search covers only the range of `values`. None means the study's
            `target_beta`, if it has one.
        response, side
            The response's name, and "below" or "above", to select among the study's limits. By default all are
            analysed.
        results
            A filled run sheet to take the results from. For a constant that the solver uses, see `plan_sweep`.
        name
            The name of `method` in a study file. If both are given, `method` is used.
        compare, reference
            Have no effect here.

        Returns
        -------
        Sweep
            The result, with `values`, `betas` and `design_value`.

        Raises
        ------
        InputError
            If no limit matches.
        AnalysisError
            If no value gives a result.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
        >>> sweep = study.sweep("inputs.R.mean", [25, 35], target=4, method="form")
        >>> round(sweep.design_value, 2)  # 10 + 4 × 5
        30.0
        """
        arguments = {**_keywords, "method": method, "compare": []}
        runs = shared.shared_runs(self._given(results, reuse), str(key), arguments)
        return Sweep(sweep(runs, key, checked_values(values), target, response, side))

    def plan_sweep(
        self, path: str | os.PathLike[str], key: str, values: Iterable[float], *, target: float | None = None
    ) -> Plan:
        """Write the runs that a sweep needs as a run sheet, or add to the sheet the runs that it lacks.

        Fill in the results and plan again, until no new run is needed. Then give the sheet to `sweep` as its `results`.

        Parameters
        ----------
        path
            The sheet, ending in .xlsx, .ods or .csv. Each row records the value of the constant for that run.
        key, values, target
            As for `sweep`. The key must be that of a constant or of an input's parameter.

        Returns
        -------
        Plan
            What was written, and how many rows have no result yet.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"P": md.Normal(10, 2)}, responses=["w"], constants={"h": 300}, fails_above=20)
        >>> study.plan_sweep("depths.csv", "constants.h", [250, 300, 350]).to_fill  # the grid, and one at each end
        7
        """
        return shared.plan_sweep(self, Path(path), str(key), checked_values(values), target)

    @known_keywords
    @shared_help
    @collects_keywords
    def optimize(
        self, vary: Mapping[str, Sequence[float]] | None = None, minimize: str | None = None, *, reuse: Any = None,
        points: int | None = None, scheme: str | None = None, form: str | None = None, budget: int | None = None,
        black_box: bool | None = None, failed_runs: str | None = None, seed: int | None = None,
        store: StorePath = None, jobs: int = 1, executor: Any = None, progress: Progress = True,
        _keywords: Mapping[str, Any] = _NO_KEYWORDS,
    ) -> Optimum:  # fmt: skip
        """Find the constants that minimise a formula and meet every `target_beta`.

        The optimum is checked by runs of the model. It meets its targets even after allowing for the uncertainty of the
        estimated probabilities.

        Parameters
        ----------
        vary
            The constants to vary, with their bounds, like `{"h": [300, 700]}`. None means the study's setting.
        minimize
            A formula of the constants, like `"b*h + 5e7*pf(Z)"`. Here pf() is the failure probability of a response
            with one limit, or of a system. None means the study's setting.

        Returns
        -------
        Optimum
            The optimum, with `values`, `objective` and the `result` of the analysis at those values.

        Raises
        ------
        InputError
            If no design within the bounds meets the targets.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> inputs = {"R": md.Normal("mean_R", 4), "S": md.Normal(10, 3)}
        >>> study = md.Study(inputs, "R - S", constants={"mean_R": 25}, fails_below=0, target_beta=4)
        >>> round(study.optimize(vary={"mean_R": [20, 40]}, minimize="mean_R").values["mean_R"])  # 10 + 4 × 5
        30
        """
        given = {"optimize.vary": vary, "optimize.minimize": minimize, "model.reuse": reuse}
        study = self.changed({key: value for key, value in given.items() if value is not None})
        return Optimum(shared.optimised(study, {**_keywords, "compare": []}))

    @property
    def _usual_store(self) -> Path | None:
        """The default folder for finished runs. Only an external solver has one."""
        solver = self.definition.model.solver
        return self._folder / f"{Path(self._origin).stem or 'study'}.runs" if solver and solver.external else None

    def problem(self, arguments: Mapping[str, Any], changes: Mapping[str, Any] | None = None) -> Problem:
        """Build the problem for this study with any `changes`.

        The method, the settings and the run options of `analyze` are read from `arguments`. Other keys are ignored.
        """
        if changes:
            return self.changed(changes).problem(arguments)
        run_options = {key: value for key, value in arguments.items() if key in RUN_KEYS}
        how = read_run_options(run_options, self._usual_store)
        settings = settings_in(arguments)
        problem = self.definition.problem(settings, how)
        earlier = self.earlier_runs(problem.settings.black_box)
        if earlier is None and self.definition.reuse is not None:
            unused = "The earlier runs are not used, because every response is a formula. To use them, set black_box."
            problem = replace(problem, warnings=[*problem.warnings, unused])
        carried = settings | run_options

        def ask_again(changes: Mapping[str, Any], runs: EarlierRuns | None, given: Mapping[str, Any]) -> Result:
            kept = {key: value for key, value in carried.items() if f"method.{key}" not in changes}
            keywords: dict[str, Any] = {**kept, "name": "mdrm", **given}
            return self.changed({**changes, "model.reuse": runs}).analyze(**keywords)

        return replace(problem, earlier=earlier, ask_again=ask_again)

    def _given(self, results: str | os.PathLike[str] | None, reuse: Any) -> Study:
        study = self if results is None else self.with_results(results)
        return study if reuse is None else study.changed({"model.reuse": reuse})

    def earlier_runs(self, black_box: bool) -> EarlierRuns | None:
        """Read the runs that `reuse` names. Return None if there are none, or if formulas give every response."""
        definition = self.definition
        if definition.reuse is None:
            return None
        if black_box not in self._earlier:
            outputs = definition.model.outputs(definition.points or definition.outputs, black_box)
            reader = ReuseReader(definition, self.record, self._folder, outputs)
            self._earlier[black_box] = reader.read(definition.reuse) if outputs else None
        return self._earlier[black_box]

    def _shown(self) -> Document:
        return Document(
            Heading(self.title, 3),
            self.definition.description or None,
            self.variables(),
            *self.fields.values(),
            describe_model(self.definition),
        )


def _copied(data: Any) -> Any:
    if isinstance(data, Mapping):
        return {key: _copied(value) for key, value in data.items()}
    return [_copied(value) for value in data] if isinstance(data, list) else data
