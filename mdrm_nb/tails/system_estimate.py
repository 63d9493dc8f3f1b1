"""A system's probability by any method, and the bounds that its parts set on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from mdrm_nb import wording
from mdrm_nb.runs.system import System
from mdrm_nb.tails import thresholds
from mdrm_nb.tails.verdict import CHECKED, UNRELIABLE, Probability, Verdict


@dataclass(frozen=True, eq=False)
class SystemEstimate:
    """`shares` are those of the system's failures in which each part fails, where known. `sampling` is M-DRM's."""

    system: System
    entry: Probability
    parts: Mapping[str, Probability]
    shares: Mapping[str, float]
    sampling: Any = None


def bounds(series: bool, probabilities: Sequence[float | None]) -> tuple[float, float]:
    """The least and the most that parts with these probabilities allow, however they depend on each other."""
    least, most = ([unknown if one is None else one for one in probabilities] for unknown in (0.0, 1.0))
    if series:
        return max(least), min(sum(most), 1.0)
    return min(max(1 - sum(1 - one for one in least), 0.0), min(most)), min(most)


def held_within(entry: Probability, least: float, most: float) -> Probability:
    """Estimates made apart can contradict each other by their errors. The parts' bounds then prevail."""
    details = {**entry.details, "bounds": [least, most]}
    if entry.probability is None:
        return replace(entry, details=details)
    probability = min(max(entry.probability, least), most)
    if interval := details.get("interval"):
        details["interval"] = [min(interval[0], probability), max(interval[1], probability)]
    judgement, (smaller, larger) = entry.judgement, sorted((probability, entry.probability))
    if judgement.word == CHECKED and larger > thresholds.MOST_FACTOR_SEEN * smaller:
        reason = f"On its own it came to {wording.probability(entry.probability)}, which its parts do not allow."
        judgement = Verdict(UNRELIABLE, reason, "Confirm with another seed, in about 100 more runs for each part.")
    return replace(entry, probability=probability, judgement=judgement, details=details)
