"""A response's fractiles. Each is a limit whose probability is given, and has that probability's verdict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from mdrm_nb.mdrm.curve import Curve
from mdrm_nb.runs.response import Limit
from mdrm_nb.tails import thresholds
from mdrm_nb.tails.evidence import Sampling
from mdrm_nb.tails.failure import Assessment
from mdrm_nb.tails.rungs import Rungs, to_confirm
from mdrm_nb.tails.verdict import CHECKED, UNCHECKED, UNRELIABLE, Probability, Verdict

_MOST_TRIES = 3


@dataclass(frozen=True)
class Fractile:
    """The value of a response that has a given probability of less, with its verdict.

    Attributes
    ----------
    probability : float
        As it was asked for.
    value : float or None
        None where the method gives no distribution.
    interval : tuple of float, or None
        The least and the most that a `checked` value may be.

    Notes
    -----
    `judgement` is not public.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fractiles=[0.05])
    >>> fractile = study.analyze()["Y"].fractiles[0]
    >>> round(fractile.value, 1), fractile.verdict, fractile.to_dict()["probability"]  # 15 - 1.645 × 5
    (6.8, 'checked', 0.05)
    """

    probability: float
    value: float | None
    judgement: Verdict
    interval: tuple[float, float] | None = None

    @property
    def verdict(self) -> str:
        """That of the probability of passing this value: "checked", "unchecked" or "unreliable"."""
        return self.judgement.word

    def to_dict(self) -> dict[str, Any]:
        """The entry under the keys that it has in the JSON."""
        told = {"verdict": self.verdict, "reason": self.judgement.reason, "advice": self.judgement.advice or None}
        interval = self.interval and list(self.interval)
        return {"probability": self.probability, "value": self.value, **told, "interval": interval}


def limit_at(value: float, probability: float) -> Limit:
    """On the rarer side."""
    return Limit("below" if probability <= 0.5 else "above", value)


def from_entry(probability: float, entry: Probability, curve: Curve) -> Fractile:
    """From the probability at a limit near the fractile. The curve's own slope bridges the gap between the two."""
    sign, asked = entry.criterion.sign, float(special.ndtri(probability))
    at_limit = float(special.ndtri(np.clip(curve.cdf(entry.limit), 1e-15, 1 - 1e-15)))

    def value(chance: float | None) -> float:
        found = asked if chance is None or chance in (0, 1) else -sign * float(special.ndtri(chance))
        return float(curve.ppf(special.ndtr(at_limit + asked - found)))

    low, high = sorted(map(value, entry.span or (None, None)))
    return Fractile(probability, value(entry.probability), entry.judgement, (low, high) if entry.span else None)


def by_mdrm(found: Assessment, rungs: Rungs, climb: Callable[[Sequence[Limit]], Assessment]) -> list[Fractile]:
    """The check runs already made serve where they can. For the rest, `climb` takes the rungs at other limits."""
    look, asked = found.look, found.response.fractiles
    if look.flat:
        verdict = Verdict(UNRELIABLE, "The grid finds no spread in the response.", "Use monte-carlo: about 2,000 runs.")
        return [Fractile(one, None, verdict) for one in asked]
    fractiles, unsampled = {}, Sampling(rungs, len(found.ledger.inputs), waiting=look.awaited)
    for one in asked:
        entry = look.entry(limit_at(float(look.curve.ppf(one)), one), unsampled, found.ledger, False)[0]
        fractiles[one] = from_entry(one, entry, look.curve)
    more_runs_help = (UNCHECKED, UNRELIABLE) if rungs.refine_runs else (UNCHECKED,)
    waiting = [one for one in fractiles if fractiles[one].verdict in more_runs_help or rungs.confirm_runs]
    for _ in range(_MOST_TRIES):
        if not waiting or not rungs.checks or look.awaited:
            break
        again = climb([limit_at(fractiles[one].value or 0.0, one) for one in waiting])
        tried, waiting = dict(zip(waiting, again.entries, strict=True)), []
        for one, entry in tried.items():
            fractiles[one] = from_entry(one, entry, again.look.curve)
            if entry.verdict == CHECKED and not _is_near(one, entry):
                reason = "The probability was settled at a value that turned out to be far from this fractile."
                doubt = Verdict(UNCHECKED, reason, f"Set a limit at this value. {to_confirm(unsampled.inputs)}")
                fractiles[one] = replace(fractiles[one], judgement=doubt, interval=None)
                waiting.append(one)
    return [fractiles[one] for one in asked]


def _is_near(probability: float, entry: Probability) -> bool:
    ratio = (entry.probability or 0) / min(probability, 1 - probability)
    return 1 / thresholds.FRACTILE_REACH < ratio < thresholds.FRACTILE_REACH


def from_curve(probability: float, curve: Curve | None, advice: str) -> Fractile:
    """By a method that does not test its tails."""
    if curve is None:
        return Fractile(probability, None, Verdict(UNRELIABLE, "This method gives no distribution.", advice))
    verdict = Verdict(UNCHECKED, "No run tests this method's distribution here.", advice)
    return Fractile(probability, float(curve.ppf(probability)), verdict)


def warnings_about(name: str, fractiles: Sequence[Fractile]) -> list[str]:
    return [
        f"The {100 * one.probability:g}% fractile of {name} is {one.verdict}. {one.judgement.reason} "
        f"{one.judgement.advice}".strip()
        for one in fractiles
        if one.verdict != CHECKED
    ]
