"""An allowance, in the range of a probability, for the modes that a random field leaves out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from mdrm_nb import tuning
from mdrm_nb.arrays import Array
from mdrm_nb.errors import listed
from mdrm_nb.reliability.verdict import CHECKED, UNCHECKED, Probability, Verdict


@dataclass(frozen=True, eq=False)
class Truncation:
    """`modes` names the inputs of a field, and `shares` are their shares of its variance."""

    name: str
    modes: Sequence[str]
    shares: Array

    def added_variance(self, importance: dict[str, float] | None) -> float:
        """What the missing modes would add to the variance of the margin, as a share of it.

        Per unit of variance, they are assumed to matter as much as the later modes that were kept. Many modes may be
        zero at the points that matter, so the largest of several groups of later modes is used. Without `importance`
        factors, the margin is taken to be the field's value at a point.
        """
        missing = max(1 - float(self.shares.sum()), 0.0)
        if importance is None:
            return missing / float(self.shares.sum())
        count = len(self.modes)
        effects = np.array([importance[mode] for mode in self.modes])
        first = max(min(count // 3, count - tuning.LATER_MODES), 0)
        groups = [slice(start, None) for start in range(first, count // 2 + 1)]
        return missing * max(float(effects[group].sum() / self.shares[group].sum()) for group in groups)


def allowing_for(fields: Sequence[Truncation], entry: Probability) -> Probability:
    if not fields or entry.verdict != CHECKED or entry.beta is None or entry.probability is None:
        return entry
    importance = entry.design.importance if entry.design else None
    added = {field.name: field.added_variance(importance) for field in fields}
    beta = entry.beta / np.sqrt(1 + sum(added.values()))
    allowance = float(special.ndtr(-beta)) / entry.probability
    if allowance < 1.01:
        return entry
    names = [name for name, variance in added.items() if variance > tuning.NEGLIGIBLE_SHARE * sum(added.values())]
    reason = f"{entry.reason} The modes left out of {listed(names)} could lower β to about {beta:.2f}."
    advice = f"Raise {listed(f'fields.{name}.modes' for name in names)}: about 4 more runs for each mode."
    if importance is not None and allowance > tuning.WIDEST_INTERVAL:
        return replace(entry, judgement=Verdict(UNCHECKED, reason, advice))
    return replace(entry, judgement=replace(entry.judgement, reason=reason, advice=advice, allowance=allowance))
