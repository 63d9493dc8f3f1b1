"""Shares runs between the analyses of a sweep or an optimisation, and plans those runs on a sheet."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mdrm_nb.errors import InputError
from mdrm_nb.mdrm.design import Design
from mdrm_nb.methods.dispatch import apply_method
from mdrm_nb.methods.optimum import Optimised, optimum
from mdrm_nb.methods.problem import Problem
from mdrm_nb.methods.settings import settings_in
from mdrm_nb.methods.shared_runs import SharedRuns
from mdrm_nb.methods.sweep import sweep
from mdrm_nb.runs.earlier import EarlierRuns
from mdrm_nb.runs.sheets.sheet_solver import SheetSolver
from mdrm_nb.study.free_plan import add_runs, waiting_rows
from mdrm_nb.study.plan import Plan, Wanted, rows_at

if TYPE_CHECKING:
    from mdrm_nb.study.study import Study

# A change to any other section may change the model or the method, so that the runs are no longer valid.
SHARING_KEYS = ("constants.", "inputs.", "correlations.", "responses.", "systems.")


def shared_runs(study: Study, key: str, arguments: Mapping[str, Any]) -> SharedRuns:
    """Prepare to share runs between analyses that differ in one dotted key.

    `arguments` are those of `Study.analyze`.
    """
    shares = key.startswith(SHARING_KEYS)
    solver = study.definition.model.solver
    if isinstance(solver, SheetSolver) and study.definition.reuse is None:
        if not shares:
            raise InputError(f"sweep: a run sheet holds the results for one value of {key}. Give a model.")
        recorded = solver.sheet.read_record(study.record.units).get(key, {}) if solver.sheet else {}
        shares = len(set(recorded.values())) > 1 or key.startswith(("inputs.", "correlations."))
        if shares and solver.sheet:
            study = study.changed({"model.reuse": solver.sheet.path})
    settings = study.definition.settings.changed(settings_in(arguments))

    def problem_at(changes: Mapping[str, Any], runs: EarlierRuns | None) -> Problem:
        # If a sheet does not record a constant, its runs are assumed to have the value from before this change.
        runs = runs or study.earlier_runs(settings.black_box)
        return study.problem(arguments, changes if runs is None else {**changes, "model.reuse": runs})

    return SharedRuns(problem_at, shares and settings.checks)


def optimised(study: Study, arguments: Mapping[str, Any]) -> Optimised:
    definition = study.definition
    settings = definition.settings.changed(settings_in(arguments))
    if definition.sizing is None:
        raise InputError("optimize: the study has no such table. Add [optimize], with vary and minimize.")
    if isinstance(definition.model.solver, SheetSolver):
        raise InputError("optimize needs a model that it can run. With a run sheet, plan a sweep of each constant.")
    if definition.inputs.epistemic or settings.name not in ("mdrm", "compare") or not settings.checks:
        raise InputError("optimize needs the method mdrm, with its check runs and with no epistemic parameter.")
    return optimum(definition.sizing, shared_runs(study, "constants.", arguments), settings.budget is not None)


def plan_checks(study: Study, path: Path, settings: Mapping[str, Any]) -> Plan:
    """Plan the check runs for a result that is based on earlier runs."""

    def wanted() -> list[Wanted]:
        problem = study.problem({"progress": False, **settings}, _results_from(path))
        apply_method("mdrm", problem)
        return waiting_rows(problem, study.record)

    return add_runs(path, study.definition, study.record, wanted)


def plan_sweep(study: Study, path: Path, key: str, values: Sequence[float], target: float | None) -> Plan:
    if not key.startswith(("constants.", "inputs.")):
        raise InputError(f"sweep: a sheet can be planned for a constant or an input's parameter, and not for {key}.")

    def grid_rows(value: float, count: int | None) -> list[Wanted]:
        changed = study.changed({key: value})
        settings = changed.definition.settings
        design = Design(changed.definition.inputs, settings.point_count(), settings.scheme)
        return rows_at(design.run_points(0, count or design.run_count), design.inputs.names, changed.record)

    def first_rows() -> list[Wanted]:
        """The grid at the middle value, and the cut point at each end."""
        rows = [*grid_rows(values[len(values) // 2], None), *grid_rows(values[0], 1), *grid_rows(values[-1], 1)]
        return list({str(row): row for row in rows}.values())

    def later_rows() -> list[Wanted]:
        shared = shared_runs(study.changed(_results_from(path)), key, {"progress": False})
        sweep(shared, key, values, target, None, None)
        by_value = {one[key]: waiting_rows(problem, study.changed(one).record) for one, problem in shared.analysed}
        in_table = list(chain(*(by_value.pop(value, []) for value in values)))
        # The search for the target is planned only after the rows of the table are checked.
        return in_table or next(filter(None, by_value.values()), [])

    is_new = not os.path.exists(path) and study.definition.reuse is None
    return add_runs(path, study.definition, study.record, first_rows if is_new else later_rows)


def _results_from(sheet: Path) -> dict[str, Any]:
    """The change that takes the results from this sheet, which need not exist yet."""
    return {"model.results": os.path.abspath(sheet)}
