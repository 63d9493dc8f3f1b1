"""Whether each target is met. This concerns the structure, whereas a verdict concerns the calculation."""

from collections.abc import Sequence
from dataclasses import replace

from mdrm_nb import tuning
from mdrm_nb.display import latex
from mdrm_nb.display.blocks import Block, Equation, Outcome
from mdrm_nb.reliability.evidence import FORMULA
from mdrm_nb.reliability.verdict import Probability, index_of, meets
from mdrm_nb.runs.response import Response
from mdrm_nb.runs.system import System
from mdrm_nb.wording import exact

ANSWERS = {True: "met", False: "not met", None: "undecided"}
LEADS = {True: "Target met.", False: "Target NOT met.", None: "It is undecided whether the target is met."}


def decisions(entries: Sequence[tuple[Response | System, Probability]]) -> list[Outcome]:
    """One statement for each probability that has a target, in the order: not met, undecided, met."""
    judged = [(owner, entry) for owner, entry in entries if entry.target_beta is not None]
    judged.sort(key=lambda pair: (False, None, True).index(pair[1].meets_target))
    outcomes = [(_decision(owner, entry), _scope(owner, entry)) for owner, entry in judged]
    return [replace(outcome, text=f"{outcome.text} {scope}".strip()) for outcome, scope in outcomes]


def decision_working(entry: Probability, event: str) -> list[Block | str]:
    """The calculation of the range of the reliability index that is compared with the target."""
    if entry.span is None or entry.target_beta is None or not entry.probability:
        return []
    if entry.details.get("interval"):
        origin = "its 95% confidence interval"
    else:
        origin = (
            f"P/f to P·f, where the error factor f is taken as at least {tuning.LEAST_FACTOR:g} and at most "
            f"{tuning.MOST_FACTOR:g}"
        )
    allowance = entry.judgement.allowance
    widened = (
        f" The upper end is multiplied by {allowance:.3g}, to allow for the modes that are omitted from a random field."
    )
    low, high = (latex.probability(end) for end in entry.span)
    most, least = map(index_of, entry.span)
    return [
        f"For {event}, the target of {exact(entry.target_beta)} is met if the lower bound of the reliability index "
        "reaches the target, and is not met if the upper bound is below the target. The bounds are computed from the "
        f"range of the probability P, which is {origin}." + (widened if allowance > 1 else ""),
        Equation(r"\beta_{\min}", rf"-\Phi^{{-1}}({high})", f"{least:.3f}"),
        Equation(r"\beta_{\max}", rf"-\Phi^{{-1}}({low})", f"{most:.3f}"),
    ]


def index_working(entry: Probability) -> list[Block | str]:
    if entry.beta is None:
        return []
    chance = latex.probability(entry.probability or 0, 4)
    return [
        "The reliability index follows from the probability:",
        Equation(r"\beta", r"-\Phi^{-1}(P_f)", rf"-\Phi^{{-1}}({chance})", f"{entry.beta:.4f}"),
    ]


def _scope(owner: Response | System, entry: Probability) -> str:
    """State which part of an axis the target applies to, and how the evidence changed the reliability index."""
    sentences = []
    if owner.along:
        sentences.append(f"The target is applied to the whole axis, {owner.along.extent}, and not to one point of it.")
    elif owner.at:
        sentences.append(f"The target is applied to the one point {owner.at}, and not to the whole axis.")
    if (before := entry.details.get("prior", {}).get("beta")) is not None:
        sentences.append(f"This β includes the evidence. Before the evidence it was {before:.2f}.")
    return " ".join(sentences)


def _decision(owner: Response | System, entry: Probability) -> Outcome:
    event = owner.event(entry.criterion)
    target = entry.target_beta or 0
    asked = f"against a target of {exact(target)}" + (f" for {owner.period}" if owner.period else "")
    if entry.span is None:
        found = "has no reliability index" if entry.beta is None else f"has a reliability index β = {entry.beta:.2f}"
        advice = entry.advice
        if entry.probability == 0:
            advice = f"Set a nearer limit. If the target is met at that limit, it is also met at this limit. {advice}"
        text = f"{_sentence(event)} {found}, {asked}, but the calculation is {entry.verdict}. {advice}"
        return Outcome(text.strip(), None, LEADS[None])
    most, beta, least = map(index_of, (entry.span[0], entry.probability or 0, entry.span[1]))
    digits = 3 if min(abs(least - target), abs(most - target)) < 0.01 else 2
    text = (
        f"{_sentence(event)} has a reliability index β = {beta:.{digits}f}, {asked}. Allowing for the uncertainty of "
        f"the calculation, β lies between {least:.{digits}f} and {most:.{digits}f}."
    )
    if entry.meets_target is not None:
        return Outcome(text, entry.meets_target, LEADS[entry.meets_target])
    correction = (
        f"A design with a β of {target + beta - least + 0.015:.2f} or more would meet the target. A sweep (parametric "
        "study) can find such a design."
    )
    return Outcome(f"{text} {_by_more_runs(entry)} {correction}", None, LEADS[None])


def _sentence(event: str) -> str:
    return f"The failure event {event}" if not event.startswith("system ") else f"The {event}"


def _by_more_runs(entry: Probability) -> str:
    if entry.judgement.allowance > 1:
        return f"That range allows for the modes that are omitted from a random field. {entry.advice}"
    if entry.basis == FORMULA:
        return "β is so near the target that the sampling reached its maximum number of evaluations without a decision."
    chance = entry.probability or 0
    narrowest = tuning.NARROW_AT_A_TARGET
    if meets((chance / narrowest, chance * narrowest), entry.target_beta) is None:
        return "β is so near the target that more runs are unlikely to give a decision."
    if entry.basis is None:
        correction = "increase method.samples" if entry.details.get("interval") else "specify a budget of runs"
        return f"To narrow this range, {correction}."
    return f"More runs would narrow this range. {entry.judgement.to_narrow}"
