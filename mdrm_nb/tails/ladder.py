"""From the grid to each probability: check runs, refinement, confirmation. Each rung reuses all runs below it."""

from collections.abc import Mapping, Sequence

from mdrm_nb.runs.response import Limit
from mdrm_nb.runs.runner import Runner
from mdrm_nb.runs.system import System
from mdrm_nb.tails.confirm import confirm
from mdrm_nb.tails.events import Event
from mdrm_nb.tails.evidence import Sampling
from mdrm_nb.tails.failure import Assessment, FirstLook, assessed
from mdrm_nb.tails.ledger import Ledger
from mdrm_nb.tails.normals import Normals
from mdrm_nb.tails.refine import Prior, refine
from mdrm_nb.tails.rungs import Rungs
from mdrm_nb.tails.surrogate import Surrogates
from mdrm_nb.tails.system_estimate import SystemEstimate
from mdrm_nb.tails.systems import Modes, SystemLook


def climb(
    limits: Mapping[Surrogates, Sequence[Limit]], systems: Sequence[System], runner: Runner, rungs: Rungs
) -> tuple[dict[str, Assessment], dict[str, SystemEstimate], list[str]]:
    """For each response at its `limits`, and each system of them; and any warning about the runs."""
    ledger = Ledger(next(iter(limits)).cuts.design.inputs, runner, rungs.collapses)
    looks = {one.cuts.response.name: FirstLook(one, own, ledger, rungs) for one, own in limits.items()}
    wholes = [SystemLook(system, looks, ledger, rungs.checks) for system in systems]
    priors: dict[Event, Prior] = {one: look.prior(one.limit) for look in looks.values() for one in look.events}
    priors |= {whole.event: whole.prior for whole in wholes}
    awaited = any(look.awaited for look in looks.values()) or any(whole.awaited for whole in wholes)
    checked = len(ledger.u)
    targets: dict[Event, float | None] = {whole.event: whole.system.target_beta for whole in wholes}
    targets |= {one: look.response.target_beta for look in looks.values() for one in look.events}
    samplings = _sample(priors, targets, ledger, rungs, awaited)
    found: dict[str, Assessment] = {}
    for name, look in looks.items():
        formula = runner.model.formulas.get(name)
        modes = Modes(formula.tree if formula else None, found)
        pinned = [limit for limit in look.response.limits if modes.pin(limit)]
        found[name] = modes.hold(assessed(look, [samplings[event] for event in look.events], ledger, rungs.m, pinned))
    parts, estimates = {name: one.entries[0] for name, one in found.items() if one.entries}, {}
    for whole in wholes:
        estimates[whole.system.name] = estimate = whole.estimate(parts, samplings[whole.event], ledger)
        parts[whole.system.name] = estimate.entry
    if not (failures := ledger.failures_since(checked)):
        return found, estimates, []
    meaning = "which count as collapse" if rungs.collapses else "which the verdicts allow for"
    told = f"{len(failures)} of the {len(ledger.u) - checked} runs after the check runs gave no result, {meaning}."
    return found, estimates, [f"{told} The first was at {failures[0]}."]


def _sample(
    priors: Mapping[Event, Prior], targets: Mapping[Event, float | None], ledger: Ledger, rungs: Rungs, awaited: bool
) -> dict[Event, Sampling]:
    """On a run sheet, a rung waits until the one below it is filled in."""
    size, sheet = len(ledger.inputs), ledger.runner.sheet
    if not rungs.refine_runs or not priors or awaited:
        return dict.fromkeys(priors, Sampling(rungs, size, waiting=awaited and rungs.refine_runs > 0))
    normals = Normals(ledger.inputs.names, 3, rungs.seed)
    refined, confirmed = refine(priors, ledger, rungs.refine_runs, not rungs.confirm_runs, normals), {}
    for event in priors:
        if rungs.confirm_runs and not (sheet and sheet.waiting):
            confirmed[event] = confirm(event, ledger, rungs.confirm_runs, normals, targets[event])
    waiting = bool(sheet and sheet.waiting)
    return {event: Sampling(rungs, size, refined.get(event), confirmed.get(event), waiting) for event in priors}
