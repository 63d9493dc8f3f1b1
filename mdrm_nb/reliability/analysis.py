"""From the grid to each probability: check runs, then adaptive sampling and importance sampling where they are needed.

Every run is added to one run table, and is used for every limit state.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from mdrm_nb import tuning
from mdrm_nb.arrays import Array
from mdrm_nb.reliability import rules
from mdrm_nb.reliability.adaptive_sampling import exploring_points, spreading_points
from mdrm_nb.reliability.check_points import collapse_search, plan_checks, tail_of
from mdrm_nb.reliability.curve_checks import CurveQuestions, curve_check_points
from mdrm_nb.reliability.evidence import Evidence
from mdrm_nb.reliability.formula_sampling import sample_formulas
from mdrm_nb.reliability.fractiles import relocated
from mdrm_nb.reliability.limit_state import LimitState
from mdrm_nb.reliability.normals import Normals
from mdrm_nb.reliability.progress import Progress
from mdrm_nb.reliability.supply import CHECKING, EXPLORING, REFINING, Options, Supply
from mdrm_nb.reliability.updating import posterior_of
from mdrm_nb.reliability.verdict import index_of
from mdrm_nb.runs.runner import Runner
from mdrm_nb.runs.table import Run, RunTable
from mdrm_nb.surrogate.surrogate import Structure, Surrogate
from mdrm_nb.threads import one_thread


class Analysis:
    """`checks` has the check runs that were placed for each response."""

    def __init__(self, structure: Structure, runner: Runner, options: Options) -> None:
        self.structure = structure
        self.options = options
        self.table = runner.table
        self.supply = Supply(structure.inputs, runner, options)
        self.checks: dict[str, list[Run]] = {}
        self._runner = runner
        self._fitted: dict[int, Surrogate] = {}
        self._curves: Sequence[CurveQuestions] = ()
        self._searched = not options.collapses
        self._has_looked_in_the_store = False

    @property
    def surrogate(self) -> Surrogate:
        """The surrogate, fitted to the current run table."""
        if len(self.table) not in self._fitted:
            table = self.table if self.options.checks else RunTable()
            known = self._runner.known() if self.options.reuse else None
            self._fitted = {len(self.table): Surrogate(self.structure, table, known)}
        return self._fitted[len(self.table)]

    def normals(self, *uses: int) -> Normals:
        return Normals(self.structure.inputs.names, self.options.seed, *uses)

    def assess(
        self, states: Sequence[LimitState], others: Sequence[str] = (), curves: Sequence[CurveQuestions] = ()
    ) -> list[Evidence]:
        """The evidence on each limit state. `others` are responses with no limit that get check runs in both tails.

        The points of the `curves` get check runs too.
        """
        options = self.options
        self._curves = curves
        modelled = {one: Progress(one, options, number) for number, one in enumerate(states) if one.sources}
        if options.reuse:
            self._check_reused(list(modelled.values()))
        elif options.checks:
            self._check(states, list(modelled.values()), others)
        if options.adaptive:
            self._adapt(list(modelled.values()))
        if options.adaptive or options.reuse:
            self._check_curves_again()
            self._check_measured()
        if options.adaptive and options.budget is not None and others:
            self._improve_everywhere(self.structure.sources(others))
        if options.checks and self._runner.sheet:
            self.supply.take(self._runner.sheet.unused(only_filled=True))
        # Each estimate is discarded after it is read, because its sample is large.
        return [self._evidence(modelled.pop(one)) if one.sources else self._by_formula(one) for one in states]

    @one_thread()
    def _by_formula(self, state: LimitState) -> Evidence:
        state = relocated(state, self.surrogate)
        known = Evidence(state, self.options, self.surrogate, self._runner.spent, None)
        found = sample_formulas(state, self.surrogate, self.normals(), self.options.collapses)
        shares = found.shares or {}
        return replace(known, probability=found.probability, formula=found, shares=shares, scenarios=found.scenarios)

    def in_common(self) -> Evidence:
        """What the evidence on every limit state has in common."""
        known = Evidence(LimitState(self.structure, {}), self.options, self.surrogate, self._runner.spent, None)
        return replace(known, searched=self._searched, waiting=self.supply.waiting)

    def _evidence(self, progress: Progress) -> Evidence:
        known = progress.update(self.surrogate, self._runner.spent)
        return replace(known, searched=self._searched, waiting=self.supply.waiting)

    def _check(self, states: Sequence[LimitState], modelled: Sequence[Progress], others: Sequence[str]) -> None:
        """The points depend on the grid alone, so that all can be run at once or put on a run sheet."""
        supply = self.supply
        planned, unasked = self._check_points(states, others)
        search = self._collapse_points(modelled)
        every = np.vstack([search, *planned.values()])
        is_held = supply.holds(every)
        if not self._has_looked_in_the_store and not self.options.collapses and (self.options.adaptive or not is_held):
            self._has_looked_in_the_store = True
            supply.take(self._earlier_points())
        if not is_held and len(supply.unused):
            if self.options.adaptive:
                return
            supply.take(supply.unused)
        if not is_held and self.surrogate.runs:
            untested = {one.state.name for one in modelled if not self._has_runs_near(one)}
            planned = {name: u for name, u in planned.items() if name in untested or not self.structure.outputs}
            if any(rules.has_many_runs(one.evidence) for one in modelled):
                search = search[:0]
        # Earlier releases also made runs in the safe tail. If those results are available, they are used at no cost.
        planned |= {
            name: np.vstack([planned[name], u]) for name, u in unasked.items() if name in planned and supply.holds(u)
        }
        made = supply.run(np.vstack([search[:0], *planned.values(), search]), CHECKING)
        ends = np.cumsum([len(u) for u in planned.values()])
        for (name, u), end in zip(planned.items(), ends, strict=True):
            self.checks.setdefault(name, [] if supply.waiting else made[end - len(u) : end])
        self._searched |= bool(len(search)) and len(made) == sum(map(len, planned.values())) + len(search)

    def _check_reused(self, modelled: Sequence[Progress]) -> None:
        """Check runs on the surrogate's failure surface, for each limit state that the earlier runs do not check."""
        supply = self.supply
        count = 2 * tuning.CHECK_PAIRS - 2 if len(modelled) == 1 else tuning.CHECK_PAIRS
        search = self._collapse_points(modelled)
        if len(search) and not any(rules.has_many_runs(self._evidence(one)) for one in modelled):
            self._searched = len(supply.run(search, CHECKING)) == len(search)
        for progress in modelled:
            if supply.affordable(1) and progress.needs_checks(self._evidence(progress)):
                supply.run(progress.check_points(supply.affordable(count)), CHECKING)

    def _check_points(
        self, states: Sequence[LimitState], others: Sequence[str]
    ) -> tuple[dict[str, Array], dict[str, Array]]:
        """For each response or system, the points to run, and the points in a tail that has no limit."""
        structure = self.structure
        inputs = structure.inputs
        if structure.outputs and not inputs.scenarios.continuous:
            every = np.arange(len(inputs.scenarios))
            return {"": inputs.scenarios.moved_to(every, np.zeros((len(every), len(inputs))))}, {}
        by_name: dict[tuple[str, bool], list[LimitState]] = {(name, False): [] for name in others}
        for state in states:
            # A formula that reads no output of the solver needs none of its runs.
            is_modelled = state.sources and (not state.system or state.system.has_parallel)
            if is_modelled or (state.is_single and not structure.outputs and not state.observations):
                by_name.setdefault((state.name, bool(state.observations)), []).append(state)
        none = np.empty((0, len(inputs)))
        planned: dict[str, Array] = {}
        unasked: dict[str, Array] = {}
        for (name, _), own in by_name.items():
            if own and own[0].sources and not (own[0].is_output and own[0].is_plain):
                planned[name] = np.vstack([planned.get(name, none), self._points_on_surfaces(own)])
            elif not (model := structure.cuts[name]).cuts.constant:
                limits = [state.limits[name] for state in own]
                by_tail = plan_checks(model, limits, self.options.form)
                # A formula costs nothing, so both of its tails are checked.
                is_free = not structure.outputs
                tails = [-1, 1] if is_free or not limits else sorted({tail_of(model, limit) for limit in limits})
                planned[name] = np.vstack([by_tail.pop(tail) for tail in tails])
                if by_tail:
                    (unasked[name],) = by_tail.values()
        for curve in self._curves:
            own_points = planned.get(curve.name, none)
            most = tuning.MOST_CURVE_CHECKS - len(own_points)
            normals = Normals(inputs.names, 0, 7)
            along = curve_check_points(curve.estimates(self._from_grid), own_points, most, normals)
            planned[curve.name] = np.vstack([own_points, along])
        if not any(is_updated for _, is_updated in by_name):
            planned[""] = self._points_given_evidence(self._from_grid, 2 * tuning.CHECK_PAIRS - 2)
        return planned, unasked

    @cached_property
    def _from_grid(self) -> Surrogate:
        return Surrogate(self.structure, RunTable())

    def _points_given_evidence(self, surrogate: Surrogate, count: int) -> Array:
        """Typical points of the updated inputs, if the updating depends on the solver."""
        inputs = self.structure.inputs
        if (
            not self.structure.sources(self.structure.model.observations.names)
            or not posterior_of(surrogate).probability
        ):
            return np.empty((0, len(inputs)))
        sample = posterior_of(surrogate).sample
        rows = Normals(inputs.names, 0, 8, len(surrogate.runs)).resampled(sample.weights, count)
        return inputs.scenarios.rounded(sample.points[np.unique(rows)], 3)

    def _check_curves_again(self) -> None:
        """Rounds of check runs for the points of curves that are not checked yet."""
        supply = self.supply
        for curve in self._curves:
            for _ in range(tuning.CURVE_ROUNDS if self.options.adaptive else 1):
                if supply.waiting or supply.affordable(2) < 2:
                    return
                surrogate = self.surrogate
                estimates = curve.estimates(surrogate, self.in_common())
                most = supply.affordable(2 * tuning.BATCH)
                u = curve_check_points(estimates, surrogate.u[:0], most, self.normals(7, len(surrogate.runs)))
                if not len(u):
                    break
                supply.run_or_substitute(u[: supply.affordable(len(u))], REFINING)

    def _check_measured(self) -> None:
        """Make runs at typical updated inputs, until the surrogate predicts each measured response well there."""
        supply = self.supply
        measured = self.structure.sources([one.name for one in self.structure.model.observations.measured])
        for _ in range(tuning.CURVE_ROUNDS if measured and self.options.adaptive else 0):
            count = supply.affordable(tuning.BATCH)
            if supply.waiting or not count or posterior_of(self.surrogate).misses.max() < tuning.MEASURED_ERROR:
                return
            supply.run_or_substitute(self._points_given_evidence(self.surrogate, count), REFINING)

    def _points_on_surfaces(self, states: Sequence[LimitState]) -> Array:
        """Check points for a formula of the outputs, or for a parallel system.

        Of many limits, a few that cover their range are used.
        """
        most = 2 * tuning.CHECK_PAIRS
        ordered = sorted(states, key=lambda state: [(limit.side, limit.value) for limit in state.limits.values()])
        chosen = np.unique(np.linspace(0, len(ordered) - 1, tuning.CHECK_PAIRS).round().astype(int))
        count = tuning.CHECK_PAIRS if states[0].system else min(most // len(chosen), most - 2)
        points = []
        for place in chosen:
            # Without its axis, no input is renewed. That has the same failure surface, and is quicker to sample.
            progress = Progress(replace(ordered[place], axis=None), replace(self.options, seed=0), 0)
            progress.update(self._from_grid, 0)
            points.append(progress.check_points(count))
        return np.vstack(points)

    def _collapse_points(self, modelled: Sequence[Progress]) -> Array:
        size = len(self.structure.inputs)
        if self._searched or not modelled:
            return np.empty((0, size))
        indices = [one.state.target_beta or 0 for one in modelled]
        for progress in modelled:
            for name, limit in progress.state.leading_limits.items():
                model = self.structure.cuts[name]
                if not model.cuts.constant:
                    indices.append(index_of(model.curve(model.likelier_form).beyond(limit)))
        index = float(np.clip(max(indices) + tuning.COLLAPSE_MARGIN, 2.5, 5))
        return collapse_search(self.structure.collapse_directions, index)

    def _earlier_points(self) -> Array:
        design = next(iter(self.structure.cuts.values())).cuts.design
        points = self._runner.earlier_points(design.centre)
        beyond = np.abs(self.structure.inputs.to_normal(points) - design.centre_scores) > 1e-6
        # The runs of a grid move at most one input. With a single input, so do all others.
        return np.asarray(points[beyond.sum(axis=1) >= min(2, len(design.inputs))][: 10 * tuning.MOST_KRIGED_RUNS])

    def _has_runs_near(self, progress: Progress) -> bool:
        found = self._evidence(progress).validation
        return found is not None and found.weights.sum() >= tuning.CHECK_PAIRS and found.distance < tuning.NEAR / 2

    def _adapt(self, modelled: Sequence[Progress]) -> None:
        supply = self.supply
        explored = False
        while modelled and not supply.waiting and supply.affordable(1):
            active = [one for one in modelled if not one.is_settled(self._evidence(one))]
            # Rows that remain on a sheet are read in the batches in which later analyses will read them.
            active = active or (list(modelled) if len(supply.unused) else [])
            if not active:
                return
            if not explored:
                explored = True
                self._explore(active)
            elif not self._run_round(active):
                return

    def _explore(self, active: Sequence[Progress]) -> None:
        """Run one batch of distant points in new directions, for all the limit states."""
        count = min(tuning.EXPLORING_RUNS, max(self.options.refine_runs // 2, 1))
        count = max(self.supply.affordable(2 * count) // 2, 1)
        chances = [one.evidence.probability for one in active]
        index = max(abs(index_of(chance)) if chance and chance < 1 else tuning.USUAL_INDEX for chance in chances)
        u = exploring_points(self.surrogate.u, index, count, self.normals(3))
        runs, _ = self.supply.run_or_substitute(u, EXPLORING)
        if self.supply.waiting:
            return
        for progress in active:
            self._evidence(progress)
            progress.add_round(len(runs), None)

    def _run_round(self, active: Sequence[Progress]) -> bool:
        """Make the next runs of each limit state, all chosen from the same surrogate.

        Returns False if none is needed.
        """
        supply = self.supply
        made = []
        for progress in active:
            if request := progress.request(supply.affordable(tuning.MOST_EVALUATIONS)):
                runs, as_asked = supply.run_or_substitute(request.u, request.purpose)
                u = self.structure.inputs.to_normal(self.table.points(runs))
                made.append((progress, request.draw if as_asked else None, runs, progress.miss(runs, u)))
                if not as_asked:
                    break
        if supply.waiting:
            return False
        for progress, draw, runs, miss in made:
            self._evidence(progress)
            if draw:
                progress.add_stage(draw, runs)
            else:
                progress.add_round(len(runs), miss)
        return bool(made)

    def _improve_everywhere(self, outputs: Sequence[str]) -> None:
        """Improve the sampled moments and indices: add batches of runs until a new batch is predicted well."""
        supply = self.supply
        error = np.inf if outputs else 0.0
        while (error > tuning.GLOBAL_ERROR or len(supply.unused)) and not supply.waiting:
            before = self.surrogate
            room = tuning.MOST_KRIGED_RUNS - len(before.runs)
            count = supply.affordable(min(max(2 * tuning.BATCH, len(before.runs) // 3), room))
            if count <= 0:
                return
            u = spreading_points(list(before.models(outputs).values()), count, self.normals(4, len(before.runs)))
            runs, _ = supply.run_or_substitute(u, REFINING)
            if runs:
                error = max(before.relative_error(name, runs, self.table.points(runs)) for name in outputs)
