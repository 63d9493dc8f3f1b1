"""M-DRM from earlier runs: the grid is taken from them, or else predicted by their surrogate."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from mdrm_nb import tuning
from mdrm_nb.arrays import Array, frozen
from mdrm_nb.errors import InputError, listed
from mdrm_nb.mdrm.cuts import Cuts, run_grid
from mdrm_nb.mdrm.design import Design
from mdrm_nb.methods.problem import Problem
from mdrm_nb.runs.earlier import EarlierRuns
from mdrm_nb.runs.response import point_responses
from mdrm_nb.runs.table import REUSED
from mdrm_nb.surrogate.cut_model import CutModel
from mdrm_nb.surrogate.knots import Knots, by_curve
from mdrm_nb.surrogate.scattered_model import fit_of
from mdrm_nb.wording import counted, number


class TooFewRuns(InputError):
    """The earlier runs cannot give a surrogate for this study."""


def start_from(earlier: EarlierRuns, problem: Problem, design: Design, budget: int | None) -> dict[str, CutModel]:
    """Put the earlier runs in the run table, and give each response's cuts. At most `budget` new runs are made."""
    runner = problem.runner
    model = runner.model
    runner.reuse(earlier)
    rows = np.concatenate([earlier.find(model.quantities(chunk), len(chunk)) for chunk in design.chunks()])
    has_grid = (rows >= 0).all() and all(np.isfinite(values[rows]).all() for values in earlier.outputs.values())
    grid = run_grid(design, runner, problem.declared) if has_grid else {}
    if not has_grid:
        _refuse_too_few(earlier, design)
    own = earlier.made_with(model.constants)
    points = earlier.input_values(model.inputs, design.centre)
    on_grid = np.isin(np.arange(len(earlier)), rows) & has_grid
    runner.run(points[own & ~on_grid], REUSED)

    def can_run() -> bool:
        return not runner.is_manual and (budget is None or runner.spent < budget)

    if earlier.identity is None and own.any() and can_run():
        _repeat_one(earlier, problem, points[own])
    if has_grid:
        return {name: CutModel(cuts) for name, cuts in grid.items()}
    # If no earlier run covers the present inputs and constants, one run at the cut point is added to the surrogate.
    if (not own.any() or _outside(earlier, design)) and can_run():
        runner.require(design.centre[None], "Cut point")
    for text, point in _unseen_values(runner.known(), design).items():
        if not can_run():
            raise TooFewRuns(
                f"model.reuse: no earlier run has {text}, so the runs do not show its effect. Allow a budget, or add "
                "such a run."
            )
        runner.require(point[None], "Grid")
    _refuse_other_constants(runner.known(), model.constants)
    return predicted_grid(problem, design)


def _unseen_values(known: EarlierRuns, design: Design) -> dict[str, Array]:
    """The grid's point for each value of a discrete input that no finished run has."""
    finished = np.isfinite(list(known.outputs.values())).all(axis=0)
    points = {}
    for name, law in design.inputs.discrete.items():
        for place, value in enumerate(law.values if name in known.seen else ()):
            if not np.isclose(known.columns[name][finished], value, 1e-10, 0).any():
                run = int(design.runs[design.inputs.names.index(name), place])
                points[f"{name} = {law.text(place)}"] = design.run_points(run, run + 1)[0]
    return points


def predicted_grid(problem: Problem, design: Design) -> dict[str, CutModel]:
    """Predict the grid from all the runs so far."""
    model = problem.runner.model
    known = problem.runner.known()
    quantities = model.quantities(design.run_points(0, design.run_count))
    x = known.matrix(quantities, design.run_count)
    declared = point_responses(problem.responses(known.outputs))

    def predicted(names: Iterable[str]) -> dict[str, Array]:
        return {name: fit_of(known, declared[name], design.inputs).values(x) for name in names}

    outputs = predicted(name for name in known.outputs if not declared[name].curve)
    for points in by_curve(declared[name] for name in known.outputs).values():
        knots = Knots({name: known.outputs[name] for name in points})
        outputs |= knots.expanded(predicted(knots.names), points)
    results = model.responses(quantities, outputs, design.run_count)
    if undefined := [name for name, values in results.items() if not np.isfinite(values).all()]:
        raise InputError(
            f"model.reuse: {listed(undefined)} has no value at some points of the predicted grid. Check its formula, "
            "or analyse the study without reuse."
        )
    return {name: CutModel(Cuts(design, one, frozen(results[name]), True)) for name, one in declared.items()}


def reuse_warnings(problem: Problem, design: Design) -> list[str]:
    earlier = problem.earlier
    runner = problem.runner
    if earlier is None:
        return []
    warnings = list(earlier.warnings)
    if earlier.identity is None and not runner.repeats and not runner.is_manual:
        warnings.append(
            f"No run from {earlier.source} was repeated, so it is not confirmed that the runs come from this model."
        )
    # A sweep and an optimisation ask only for probabilities.
    if not problem.effort and (outside := _outside(runner.known(), design, 1)):
        warnings.append(
            f"The runs do not cover the usual values of {listed(outside, 8)}, so the moments and indices are "
            "extrapolated. For accurate ones, analyse the study without reuse."
        )
    return warnings


def _outside(runs: EarlierRuns, design: Design, reach: float = 0) -> list[str]:
    """The inputs whose values, `reach` standard deviations either side of the median, lie outside those of the runs."""
    laws = {design.inputs.names[index]: design.inputs.laws[index] for index in design.inputs.scenarios.continuous}
    usual = {name: law.from_normal(np.array([-reach, reach])) for name, law in laws.items() if name in runs.seen}
    return [
        name for name, (low, high) in usual.items() if low < runs.columns[name].min() or high > runs.columns[name].max()
    ]


def _refuse_too_few(earlier: EarlierRuns, design: Design) -> None:
    inputs = [name for name in design.inputs.names if name in earlier.seen]
    finished = np.isfinite(list(earlier.outputs.values())).all(axis=0)
    if finished.sum() <= 2 * len(inputs):
        if earlier.waiting:
            waiting = counted(earlier.waiting, "run")
            raise TooFewRuns(f"{earlier.source} has {waiting} with no result. Fill in the results.")
        raise TooFewRuns(
            f"model.reuse: {earlier.source} has {finished.sum()} finished runs, but a surrogate of {len(inputs)} "
            f"inputs needs at least {2 * len(inputs) + 1}. Add runs, or analyse the study without reuse."
        )
    for name, law in zip(design.inputs.names, design.inputs.laws, strict=True):
        if name not in inputs or name in design.inputs.discrete:
            continue
        values = earlier.columns[name][finished]
        if not np.ptp(values):
            raise TooFewRuns(
                f"model.reuse: {name} is {number(values[0])} in every run of {earlier.source}, so the runs do not show "
                "its effect. Add runs in which it varies, or analyse the study without reuse."
            )
        low, high = law.from_normal(np.array([-3.0, 3.0]))
        if earlier.identity is None and (values.max() < low or values.min() > high):
            raise InputError(
                f"model.reuse: {name} lies between {number(values.min(), 4)} and {number(values.max(), 4)} in "
                f"{earlier.source}, far from its distribution in the study, which spans {number(low, 4)} to "
                f"{number(high, 4)}. Check the column's unit, or analyse the study without reuse."
            )


def _refuse_other_constants(known: EarlierRuns, constants: Mapping[str, float]) -> None:
    for name in filter(constants.__contains__, known.seen):
        values = known.columns[name]
        if not np.ptp(values) and not np.isclose(values[0], constants[name], 1e-9, 0):
            raise TooFewRuns(
                f"constants.{name} is {number(constants[name])}, but every earlier run was made with "
                f"{number(values[0])}, so the runs do not show its effect. Make new runs with this value: allow a "
                "budget, or plan a sheet."
            )


def _repeat_one(earlier: EarlierRuns, problem: Problem, points: Array) -> None:
    """Repeat the run with the most extreme result, to test that the runs from a sheet come from this model."""
    runner = problem.runner
    rows = earlier.find(runner.model.quantities(points), len(points))
    table = np.column_stack(list(earlier.outputs.values()))
    spreads = np.nanstd(table, axis=0)
    extremes = np.abs(table[rows] - np.nanmean(table, axis=0)) / np.where(spreads > 0, spreads, 1)
    if np.isnan(extremes).any(axis=1).all():
        return
    place = int(np.nanargmax(extremes.sum(axis=1)))
    again = runner.repeat(points[place])
    for name, before, spread in zip(earlier.outputs, table[rows[place]], spreads, strict=True):
        now = float(again[name][0])
        if not abs(now - before) <= tuning.MOST_DIFFERENCE * spread + 1e-9 * abs(before):
            found = f"gives {number(now)}" if np.isfinite(now) else f"fails ({again.reason(0).rstrip('.')})"
            raise InputError(
                f"model.reuse: the earlier runs disagree with the model. At "
                f"{runner.model.describe(points[place])}, {name} is {number(before)} in "
                f"{earlier.source}, but the model {found}. Check the units, the constants and the version of the "
                "model, or analyse the study without reuse."
            )


def runs_to_keep(
    problem: Problem, outputs: list[str], faults: Mapping[str, str], made_by: Mapping[str, str] | None
) -> EarlierRuns:
    """All the runs of an analysis, for a later one. `made_by` is the identity of the model in that analysis."""
    runner = problem.runner
    earlier = problem.earlier
    is_known = earlier is None or earlier.identity is not None or runner.repeats
    known = runner.known(outputs)
    identity = made_by if is_known else None
    if known is earlier and (identity is None) == (earlier.identity is None):
        return earlier
    source = earlier.source if earlier else runner.sheet.sheet.path.name if runner.sheet else "an earlier analysis"
    if earlier is not None and len(known) > len(earlier) and not source.endswith("analysis"):
        source += " and an earlier analysis"
    return replace(known, source=source, identity=identity, faults={**known.faults, **faults}, planned=0, waiting=0)
