"""The study: inputs, model and settings, and the way to every step."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import asdict, replace
from pathlib import Path
from types import MappingProxyType
from typing import Any

from mdrm_nb.arrays import Array
from mdrm_nb.display.blocks import Document, Heading
from mdrm_nb.display.step import View
from mdrm_nb.errors import InputError, listed, located
from mdrm_nb.files import write_whole
from mdrm_nb.inputs.distributions import Distribution
from mdrm_nb.inputs.values import section
from mdrm_nb.mdrm.design import Design
from mdrm_nb.mdrm.input_grid import InputGrid
from mdrm_nb.mdrm.variables import GaussPoints, Variables
from mdrm_nb.methods import settings
from mdrm_nb.methods.comparison import Comparison
from mdrm_nb.methods.dispatch import analyse, compare
from mdrm_nb.methods.problem import Problem
from mdrm_nb.methods.result import Result
from mdrm_nb.methods.sweep import Sweep, sweep
from mdrm_nb.runs.options import KEYS as RUN_KEYS
from mdrm_nb.runs.options import read_run_options
from mdrm_nb.runs.runner import Runner
from mdrm_nb.runs.sheet_solver import SheetSolver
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
        self._define({key: value for key, value in data.items() if value is not None}, Path.cwd(), "")

    @classmethod
    def _from_data(cls, data: Mapping[str, Any], folder: Path, origin: str) -> Study:
        """`origin` names the file in messages."""
        study = cls.__new__(cls)
        study._define(data, folder, origin)
        return study

    def _define(self, data: Mapping[str, Any], folder: Path, origin: str) -> None:
        self._folder, self._origin = folder, origin
        with self._located():
            self._definition = Definition(data, folder)
        self._tables = _copied(data)
        self._written_method, self._changed_settings = self._definition.settings.name, frozenset[str]()
        if self._definition.inputs.correlations and not isinstance(data["correlations"], list):
            pairs = self._definition.inputs.correlations
            self._tables["correlations"] = [{"between": list(pair.between), "value": pair.value} for pair in pairs]

    def _located(self) -> AbstractContextManager[None]:
        return located(self._origin) if self._origin else nullcontext()

    @property
    def title(self) -> str:
        return self._definition.title or Path(self._origin).stem or "Study"

    @property
    def inputs(self) -> Mapping[str, Distribution]:
        return MappingProxyType(self._definition.inputs.distributions)

    @property
    def constants(self) -> Mapping[str, float]:
        return MappingProxyType(self._definition.model.constants)

    @property
    def hash(self) -> str:
        """SHA-256 of all that decides the numbers. Titles, descriptions and the file's layout do not enter."""
        definition = self._definition
        model = definition.model
        content = {
            "inputs": {name: {**one._spec(), "description": ""} for name, one in self.inputs.items()},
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
        with self._located():
            data = dotted.changed(self._tables, changes)
        study = self._from_data(data, self._folder, self._origin)
        study._remember(self._written_method, changes)
        return study

    def _remember(self, written_method: str, changes: Iterable[str]) -> None:
        self._written_method = written_method
        self._changed_settings = frozenset(key.removeprefix("method.") for key in changes)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the study as a study file."""
        write_whole(
            Path(path), study_text(self._tables, self.inputs, self._folder, Path(path).resolve().parent).encode()
        )

    def variables(self) -> Variables:
        return Variables(self._definition.inputs)

    def gauss_points(self, points: int | None = None, scheme: str | None = None) -> GaussPoints:
        return self.input_grid(points, scheme).gauss_points()

    def input_grid(self, points: int | None = None, scheme: str | None = None) -> InputGrid:
        """The runs to make. `points` and `scheme` default to the study's, and else to 5 and "median"."""
        definition = self._definition
        if definition.inputs.epistemic:
            raise InputError(
                f"{listed(definition.inputs.epistemic)} is epistemic, so there is one grid for each of its values. "
                "Use study.analyze(), or fix it with study.changed(...)."
            )
        given = {key: value for key, value in {"points": points, "scheme": scheme}.items() if value is not None}
        chosen = definition.settings.changed(given)
        design = Design(definition.inputs, chosen.point_count(), chosen.scheme)
        return InputGrid(design, definition.model, definition.responses, self._usual_store)

    def with_results(self, sheet: str | os.PathLike[str]) -> Study:
        """The same study with its results taken from a filled run sheet, in place of any model."""
        if not os.path.isfile(sheet):
            raise InputError(f"{sheet}: there is no such file. Check the run sheet's path.")
        return self.changed({"model.results": sheet})

    def plan(self, path: str | os.PathLike[str], results: str | os.PathLike[str] | None = None) -> Plan:
        """Write the runs to make as .xlsx, .ods or .csv. To a filled sheet, at `path` or `results`, add check runs."""

        def check_points(sheet: Path) -> list[Array]:
            problem = self.with_results(sheet)._problem(
                {"name": "mdrm", "compare": [], "refine": False, "progress": False}
            )
            analyse(problem)
            return problem.runner.sheet.wanted if problem.runner.sheet else []

        source = None if results is None else Path(results)
        return write_plan(Path(path), source, self.input_grid()._design, self._definition.outputs, check_points)

    def analyze(
        self, method: str | None = None, *, results: str | os.PathLike[str] | None = None, **options: Any
    ) -> Result:
        """Every step at once.

        `options` are keys of the `[method]` table, like `refine=True` or `points=7`, and how to run: `store` (a
        folder), `jobs`, `executor` and `progress`. `results` is a filled run sheet.
        """
        study = self if results is None else self.with_results(results)
        problem = study._problem(options if method is None else {**options, "name": method})
        with closing(problem.runner):
            return analyse(problem)

    def compare(
        self, methods: Sequence[str] | None = None, *, reference: str | None = None, **options: Any
    ) -> Comparison:
        """Several methods, or all, side by side. Errors are against `reference`: Monte Carlo if it is among them."""
        chosen = {"name": "compare", "compare": methods, "reference": reference}
        problem = self._problem(options | {key: value for key, value in chosen.items() if value is not None})
        with closing(problem.runner):
            return compare(problem)

    def sweep(
        self,
        key: str,
        values: Iterable[float],
        *,
        target: float | None = None,
        response: str | None = None,
        side: str | None = None,
        **options: Any,
    ) -> Sweep:
        """The reliability index at each of `values` of the dotted `key`, and the value that reaches the index `target`.

        `response` and `side` ("below" or "above") pick the limit where the study has several.
        `options` go to `analyze`.
        """
        on_sheet = isinstance(self._definition.model.solver, SheetSolver) or "results" in options
        if on_sheet and not str(key).startswith("responses."):
            raise InputError(
                f"sweep: a run sheet holds the results for one value of {key}. Sweep a limit, or give a model."
            )
        options["compare"] = []
        return sweep(lambda value: self.changed({key: value}).analyze(**options), key, values, target, response, side)

    @property
    def _usual_store(self) -> Path | None:
        solver = self._definition.model.solver
        return self._folder / f"{Path(self._origin).stem or 'study'}.runs" if solver and solver.external else None

    def _problem(self, options: Mapping[str, Any]) -> Problem:
        definition = self._definition
        section(options, (*settings.KEYS, *RUN_KEYS))
        how = read_run_options({key: value for key, value in options.items() if key in RUN_KEYS}, self._usual_store)
        chosen = definition.settings.changed({key: value for key, value in options.items() if key not in RUN_KEYS})
        warnings = [*self._warnings(), *self._setting_warnings(chosen, options)]
        return Problem(definition.inputs, definition.responses, Runner(definition.model, how), chosen, warnings)

    def _setting_warnings(self, chosen: settings.Settings, options: Mapping[str, Any]) -> list[str]:
        """A setting that serves the study's own method is no slip when another method is tried."""
        epistemic = bool(self._definition.inputs.epistemic)
        as_written = replace(chosen, name=self._written_method, compare=self._definition.settings.compare)
        return [
            f"The setting {key} has no effect here: {reason}."
            for key, reason in chosen.ignored(epistemic).items()
            if key in options or key in self._changed_settings or key in as_written.ignored(epistemic)
        ]

    def _warnings(self) -> list[str]:
        warnings = [warning for name, one in self.inputs.items() for warning in one._warnings(name)]
        if unused := self._definition.model.unused_inputs():
            warnings.append(f"The model does not use {listed(unused)}. Check it, or remove the input to save runs.")
        if wild := self._definition.inputs.without_moments():
            warnings.append(f"{listed(wild)} has no finite mean and variance, so the response may have none either.")
        return warnings

    def _shown(self) -> Document:
        return Document(
            Heading(self.title, 3),
            self._definition.description or None,
            self.variables(),
            describe_model(self._definition),
        )


def _copied(data: Any) -> Any:
    if isinstance(data, Mapping):
        return {key: _copied(value) for key, value in data.items()}
    return [_copied(value) for value in data] if isinstance(data, list) else data
