"""The study: inputs, model and settings, and the way to every step."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing, nullcontext
from dataclasses import asdict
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
from mdrm_nb.methods.findings import Findings
from mdrm_nb.methods.problem import Problem
from mdrm_nb.methods.settings import OPTIONS
from mdrm_nb.methods.sweep import sweep
from mdrm_nb.runs.options import KEYS as RUN_KEYS
from mdrm_nb.runs.options import StorePath, read_run_options
from mdrm_nb.runs.progress import Progress
from mdrm_nb.runs.sheets.sheet_solver import SheetSolver
from mdrm_nb.steps.comparison import Comparison
from mdrm_nb.steps.distributions import Distribution
from mdrm_nb.steps.gauss_points import GaussPoints
from mdrm_nb.steps.input_grid import InputGrid
from mdrm_nb.steps.keywords import known_keywords
from mdrm_nb.steps.result import Result, present
from mdrm_nb.steps.sweep import Sweep
from mdrm_nb.steps.variables import Variables
from mdrm_nb.study import changes as dotted
from mdrm_nb.study.arguments import response_tables
from mdrm_nb.study.definition import Definition
from mdrm_nb.study.model_step import describe_model
from mdrm_nb.study.plan import Plan, write_plan
from mdrm_nb.study.writer import study_text


class Study(View):
    """Uncertain inputs and a model of them. A study never changes; `changed` gives a new one.

    Parameters
    ----------
    inputs
        Names and their distributions: ours, or frozen continuous ones from `scipy.stats`.
    model
        A formula, a dict of formulas by response, or a function whose parameters are named after the inputs,
        constants and derived quantities. A function returns a number, or a dict for several responses.
    responses
        For each response its `formula`, `unit`, `description`, `fails_below` and `fails_above`, as in a study file.
    unit, fails_below, fails_above
        The same for a study with one response.
    correlations
        Pearson correlations, like `{("fc", "d"): 0.3}`.
    method
        Settings, like `{"points": 7, "scheme": "mean"}`.
    vectorized
        True if the function takes arrays and returns one value for each element.
    """

    def __init__(
        self,
        inputs: Mapping[str, Any],
        model: str | Mapping[str, str] | Callable[..., Any] | None = None,
        *,
        responses: Mapping[str, Any] | Sequence[str] | None = None,
        constants: Mapping[str, float] | None = None,
        derived: Mapping[str, str] | None = None,
        correlations: Mapping[tuple[str, str], float] | Sequence[Mapping[str, Any]] | None = None,
        method: Mapping[str, Any] | None = None,
        title: str = "",
        description: str = "",
        unit: str | None = None,
        fails_below: float | Sequence[float] | None = None,
        fails_above: float | Sequence[float] | None = None,
        vectorized: bool = False,
    ) -> None:
        shortcuts = {"unit": unit, "fails_below": fails_below, "fails_above": fails_above}
        data = {
            "title": title,
            "description": description,
            "inputs": inputs,
            "constants": constants,
            "derived": derived,
            "responses": response_tables(model, responses, {k: v for k, v in shortcuts.items() if v is not None}),
            "model": {"python": model, "vectorized": vectorized} if callable(model) else None,
            "method": method,
            "correlations": correlations,
        }
        self._define({key: value for key, value in data.items() if value is not None}, {}, Path.cwd(), "")

    @classmethod
    def from_tables(cls, tables: Mapping[str, Any], changes: Mapping[str, Any], folder: Path, origin: str) -> Study:
        """From a study file's tables; for the package's own use. `origin` names the file in messages."""
        study = cls.__new__(cls)
        study._define(tables, changes, folder, origin)  # noqa: SLF001 (a second constructor)
        return study

    def _define(self, tables: Mapping[str, Any], changes: Mapping[str, Any], folder: Path, origin: str) -> None:
        self._folder, self._origin = folder, origin
        with located(origin) if origin else nullcontext():
            data = dotted.changed(tables, changes)
            self.definition = Definition(data, folder, dotted.settings_kept(tables, changes))
        self._tables = _copied(data)
        if self.definition.inputs.correlations and not isinstance(data["correlations"], list):
            pairs = self.definition.inputs.correlations
            self._tables["correlations"] = [{"between": list(pair.between), "value": pair.value} for pair in pairs]

    @property
    def title(self) -> str:
        return self.definition.title or Path(self._origin).stem or "Study"

    @property
    def inputs(self) -> Mapping[str, Distribution]:
        return MappingProxyType(self.definition.distributions)

    @property
    def constants(self) -> Mapping[str, float]:
        return MappingProxyType(self.definition.model.constants)

    @property
    def hash(self) -> str:
        """SHA-256 of all that decides the numbers. Titles, descriptions and the file's layout do not enter."""
        definition = self.definition
        model = definition.model
        content = {
            "inputs": {name: {**one.spec(), "description": ""} for name, one in self.inputs.items()},
            "correlations": sorted([*sorted(pair.between), pair.value] for pair in definition.inputs.correlations),
            "constants": model.constants,
            "formulas": {
                name: "".join(formula.text.split()) for name, formula in {**model.derived, **model.formulas}.items()
            },
            "solver": model.solver and model.solver.fingerprint(),
            "responses": {
                name: [r.unit, [asdict(limit) for limit in r.limits]] for name, r in definition.responses.items()
            },
            "method": asdict(definition.settings),
        }
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

    def changed(self, changes: Mapping[str, Any]) -> Study:
        """A new study with dotted keys of the study file changed, like `{"inputs.fc.mean": 35}`."""
        return self.from_tables(self._tables, changes, self._folder, self._origin)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the study as a study file."""
        write_whole(
            Path(path), study_text(self._tables, self.inputs, self._folder, Path(path).resolve().parent).encode()
        )

    def variables(self) -> Variables:
        return Variables(self.definition.inputs)

    def gauss_points(self, points: int | None = None, scheme: str | None = None) -> GaussPoints:
        return self.input_grid(points, scheme).gauss_points()

    def input_grid(self, points: int | None = None, scheme: str | None = None) -> InputGrid:
        """The runs to make. `points` and `scheme` default to the study's, and else to 5 and "median"."""
        return InputGrid(
            self._design(points, scheme), self.definition.model, self.definition.responses, self.usual_store
        )

    def _design(self, points: int | None, scheme: str | None) -> Design:
        definition = self.definition
        if definition.inputs.epistemic:
            raise InputError(
                f"{listed(definition.inputs.epistemic)} is epistemic, so there is one grid for each of its values. "
                "Use study.analyze(), or fix it with study.changed(...)."
            )
        given = {key: value for key, value in {"points": points, "scheme": scheme}.items() if value is not None}
        chosen = definition.settings.changed(given)
        return Design(definition.inputs, chosen.point_count(), chosen.scheme)

    def with_results(self, sheet: str | os.PathLike[str]) -> Study:
        """The same study with its results taken from a filled run sheet, in place of any model."""
        if not os.path.isfile(sheet):
            raise InputError(f"{sheet}: there is no such file. Check the run sheet's path.")
        return self.changed({"model.results": sheet})

    def plan(self, path: str | os.PathLike[str], results: str | os.PathLike[str] | None = None) -> Plan:
        """Write the runs to make as .xlsx, .ods or .csv. To a filled sheet, at `path` or `results`, add check runs."""

        def check_points(sheet: Path) -> list[Array]:
            problem = self._problem({"results": sheet, "refine": False, "progress": False})
            apply_method("mdrm", problem)
            return problem.runner.sheet.wanted if problem.runner.sheet else []

        source = None if results is None else Path(results)
        return write_plan(Path(path), source, self._design(None, None), self.definition.outputs, check_points)

    @known_keywords
    def analyze(
        self, method: str | None = None, *, results: str | os.PathLike[str] | None = None,
        points: int | None = None, scheme: str | None = None, form: str | None = None, m: int | None = None,
        checks: bool | None = None, refine: bool | None = None, refine_runs: int | None = None,
        samples: int | None = None, sampling: str | None = None, seed: int | None = None,
        outer_samples: int | None = None, order: int | None = None, step: float | None = None,
        store: StorePath = None, jobs: int = 1, executor: Any = None, progress: Progress = True,
        compare: Sequence[str] | None = None, reference: str | None = None, name: str | None = None,
    ) -> Result:  # fmt: skip
        """Every step at once. A setting that is None is the study's own."""
        problem = self._problem(locals())
        with closing(problem.runner):
            chosen = problem.settings
            found = {} if chosen.name == "compare" else {chosen.name: apply_method(chosen.name, problem)}
            if found and not chosen.compare:
                return present(found[chosen.name])
            comparison = Comparison(apply_several(problem, found))
        return present(comparison.leading(), comparison)

    @known_keywords
    def compare(
        self, methods: Sequence[str] | None = None, *, reference: str | None = None,
        points: int | None = None, scheme: str | None = None, form: str | None = None, m: int | None = None,
        checks: bool | None = None, refine: bool | None = None, refine_runs: int | None = None,
        samples: int | None = None, sampling: str | None = None, seed: int | None = None,
        outer_samples: int | None = None, order: int | None = None, step: float | None = None,
        store: StorePath = None, jobs: int = 1, executor: Any = None, progress: Progress = True,
        compare: Sequence[str] | None = None, name: str | None = None,
    ) -> Comparison:  # fmt: skip
        """Several methods, or all, side by side. Errors are against `reference`: Monte Carlo if it is among them."""
        problem = self._problem(locals() | {"name": "compare", "compare": compare if methods is None else methods})
        with closing(problem.runner):
            return Comparison(apply_several(problem, {}))

    @known_keywords
    def sweep(
        self, key: str, values: Iterable[float], *, target: float | None = None, response: str | None = None,
        side: str | None = None, method: str | None = None, results: str | os.PathLike[str] | None = None,
        points: int | None = None, scheme: str | None = None, form: str | None = None, m: int | None = None,
        checks: bool | None = None, refine: bool | None = None, refine_runs: int | None = None,
        samples: int | None = None, sampling: str | None = None, seed: int | None = None,
        outer_samples: int | None = None, order: int | None = None, step: float | None = None,
        store: StorePath = None, jobs: int = 1, executor: Any = None, progress: Progress = True,
        compare: Sequence[str] | None = None, reference: str | None = None, name: str | None = None,
    ) -> Sweep:  # fmt: skip
        """The reliability index at each of `values` of the dotted `key`, and the value that reaches the index `target`.

        `response` and `side` ("below" or "above") pick the limit where the study has several.
        """
        arguments: dict[str, Any] = locals() | {"compare": []}
        on_sheet = isinstance(self.definition.model.solver, SheetSolver) or results is not None
        if on_sheet and not str(key).startswith("responses."):
            raise InputError(
                f"sweep: a run sheet holds the results for one value of {key}. Sweep a limit, or give a model."
            )

        def findings_at(value: float) -> Findings:
            problem = self._problem(arguments, {key: value})
            with closing(problem.runner):
                return apply_method("mdrm" if problem.settings.name == "compare" else problem.settings.name, problem)

        return Sweep(sweep(findings_at, key, values, target, response, side))

    @property
    def usual_store(self) -> Path | None:
        solver = self.definition.model.solver
        return self._folder / f"{Path(self._origin).stem or 'study'}.runs" if solver and solver.external else None

    def _problem(self, arguments: Mapping[str, Any], changes: Mapping[str, Any] | None = None) -> Problem:
        """From the arguments of `analyze`, for this study with any `changes`."""
        study = self.changed(changes) if changes else self
        if arguments.get("results") is not None:
            study = study.with_results(arguments["results"])
        given = {key: value for key, value in arguments.items() if key in OPTIONS and value is not None}
        if arguments.get("method") is not None:
            given["name"] = arguments["method"]
        how = read_run_options({key: value for key, value in arguments.items() if key in RUN_KEYS}, study.usual_store)
        return study.definition.problem(given, how)

    def _shown(self) -> Document:
        return Document(
            Heading(self.title, 3),
            self.definition.description or None,
            self.variables(),
            describe_model(self.definition),
        )


def _copied(data: Any) -> Any:
    if isinstance(data, Mapping):
        return {key: _copied(value) for key, value in data.items()}
    return [_copied(value) for value in data] if isinstance(data, list) else data
