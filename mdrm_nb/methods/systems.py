"""Systems by the methods other than M-DRM and simulation."""

from collections.abc import Mapping, Sequence

from mdrm_nb.runs.system import System
from mdrm_nb.tails.cloud import Margin
from mdrm_nb.tails.normals import Normals
from mdrm_nb.tails.system_estimate import SystemEstimate, bounds, held_within
from mdrm_nb.tails.system_surrogate import sampled
from mdrm_nb.tails.verdict import UNCHECKED, UNRELIABLE, Probability, Verdict

_PLANES = Verdict(UNCHECKED, "It takes each part's failure surface to be one plane.")
_ONLY_BOUNDS = Verdict(UNRELIABLE, "This method does not say how the parts fail together, so it gives only bounds.")


def by_planes(
    systems: Sequence[System], modes: Mapping[str, Probability], planes: Mapping[str, Margin], names: Sequence[str]
) -> dict[str, SystemEstimate]:
    """A system with a mode that has no plane, as a margin in the inputs `names`, gets its bounds and no probability."""
    parts, estimates = dict(modes), {}
    for system in systems:
        own = {part.name: parts[part.name] for part in system.parts}
        entry, shares = Probability(None, None, _ONLY_BOUNDS), {}
        if system.responses.keys() <= planes.keys():
            found = sampled(system, planes, Normals(names, 0))
            entry, shares = (
                Probability(None, found.probability() if found else 0.0, _PLANES),
                found.shares if found else {},
            )
        parts[system.name] = held_within(entry, *bounds(system.series, [one.probability for one in own.values()]))
        estimates[system.name] = SystemEstimate(system, parts[system.name], own, shares)
    return estimates
